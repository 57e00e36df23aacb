import { adapterName, findAdapter, namesSoftware } from '../shell/adapter.ts';
import type { Contestant } from './contestants.ts';

export interface Adapter {
  readonly name: string;
  readonly isSoftware: boolean;
}

export interface Device {
  readonly browser: string;
  readonly cores: number;
  readonly isIsolated: boolean;
  readonly WebGPU?: Adapter;
  readonly WebGL?: Adapter;
}

const adapterNamed = (name: string, isFallback = false): Adapter => ({
  name,
  isSoftware: isFallback || namesSoftware(name),
});

function webglAdapter(): Adapter | undefined {
  const gl = globalThis.OffscreenCanvas && new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!gl) return undefined;
  const name = gl.getParameter(gl.getExtension('WEBGL_debug_renderer_info')?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
  gl.getExtension('WEBGL_lose_context')?.loseContext();
  return adapterNamed(name);
}

export async function findDevice(): Promise<Device> {
  const info = await findAdapter();
  return {
    browser: navigator.userAgent,
    cores: navigator.hardwareConcurrency,
    isIsolated: crossOriginIsolated,
    WebGPU: info && adapterNamed(adapterName(info), info.isFallbackAdapter),
    WebGL: webglAdapter(),
  };
}

export const canRun = (device: Device, { runsOn }: Contestant): boolean =>
  runsOn === 'CPU' || device[runsOn] !== undefined;

/** A plain warning if the CPU stands in for a GPU, or else nothing. */
export function softwareWarning(device: Device): string {
  const emulated = (['WebGPU', 'WebGL'] as const).filter((api) => device[api]?.isSoftware);
  if (emulated.length === 0) return '';
  const subject = `${emulated.join(' and ')} ${emulated.length > 1 ? 'are' : 'is'}`;
  return `${subject} software here: the CPU stands in for a GPU, so those times say nothing about a real one.`;
}
