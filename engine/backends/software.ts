const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render/i;

/** Whether the name of an adapter or renderer is that of a program that runs on the CPU. */
export const namesSoftware = (name: string): boolean => SOFTWARE.test(name);

export function adapterName({ info }: GPUAdapter): string {
  return [info?.vendor, info?.architecture, info?.description].join(' ').trim();
}

export function isSoftwareAdapter(adapter: GPUAdapter): boolean {
  return adapter.info?.isFallbackAdapter || namesSoftware(adapterName(adapter));
}
