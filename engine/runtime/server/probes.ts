/** Each probe tells why a backend can't or shouldn't be used here, or `undefined`, without loading the backend. */

import { adapterName, isSoftwareAdapter, namesSoftware } from '../../backends/software.ts';

/** A module of one function, which returns a vector. */
const SIMD_MODULE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11,
];

export function whyNoWasm(): string | undefined {
  if (typeof WebAssembly !== 'object') return 'there is no WebAssembly here';
  const bytes = Uint8Array.from(SIMD_MODULE);
  if (!WebAssembly.validate(bytes)) return 'WebAssembly has no SIMD here';
  try {
    new WebAssembly.Module(bytes);
    return undefined;
  } catch {
    return "the page's content security policy (CSP) forbids WebAssembly; allow 'wasm-unsafe-eval'";
  }
}

export const whyNoWebgpu = (): string | undefined =>
  globalThis.navigator?.gpu ? undefined : 'there is no WebGPU here, and so no adapter';

export const whyNoWebgl = (): string | undefined =>
  typeof OffscreenCanvas === 'function' ? undefined : 'there is no WebGL here';

export async function whyNoWebgpuHardware(): Promise<string | undefined> {
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  if (!adapter) return 'the browser gives no WebGPU adapter';
  return isSoftwareAdapter(adapter) ? `its adapter (${adapterName(adapter)}) is software, slower than wasm` : undefined;
}

export function whyNoWebglHardware(): string | undefined {
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!gl) return 'the browser gives no WebGL 2 context';
  const name = gl.getParameter(gl.getExtension('WEBGL_debug_renderer_info')?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
  gl.getExtension('WEBGL_lose_context')?.loseContext();
  return namesSoftware(name) ? 'its renderer is software, slower than wasm' : undefined;
}
