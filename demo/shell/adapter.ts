/** What the browser says of its WebGPU adapter, if it has one. */
export async function findAdapter(): Promise<GPUAdapterInfo | undefined> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' }).catch(() => undefined);
  return adapter?.info;
}

export const adapterName = ({ vendor, architecture, description }: GPUAdapterInfo): string =>
  [vendor, architecture, description].filter(Boolean).join(' ') || 'unnamed';

/** Whether an adapter or renderer of this name is the CPU standing in for a GPU. */
export const namesSoftware = (name: string): boolean => /swiftshader|llvmpipe|lavapipe|basic render/i.test(name);
