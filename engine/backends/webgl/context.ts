import { BackendError, DeviceLostError } from '../../errors/index.ts';

/** Each integer may take a whole vector of uniforms. This many are left for the header and for gpu.js. */
const RESERVED_UNIFORMS = 16;
/** A square of this side is 1 GB. */
const LONGEST_SIDE = 2 ** 14;

export interface Limits {
  /** In one texture. */
  readonly values: number;
  /** For one shader. */
  readonly textures: number;
  readonly scalars: number;
}

export function openContext(): WebGL2RenderingContext {
  const settings = { alpha: false, depth: false, antialias: false, powerPreference: 'high-performance' } as const;
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2', settings);
  if (!gl) throw new BackendError('the browser gives no WebGL 2 context');
  // Colours are the bytes of numbers here.
  gl.disable(gl.DITHER);
  return gl;
}

export function limitsOf(gl: WebGL2RenderingContext): Limits {
  const least = (...names: number[]): number => Math.min(...names.map((name) => gl.getParameter(name)));
  const side = Math.min(LONGEST_SIDE, least(gl.MAX_TEXTURE_SIZE), ...gl.getParameter(gl.MAX_VIEWPORT_DIMS));
  return {
    values: 4 ** Math.floor(Math.log2(side)),
    textures: least(gl.MAX_TEXTURE_IMAGE_UNITS, gl.MAX_VERTEX_TEXTURE_IMAGE_UNITS),
    scalars: least(gl.MAX_FRAGMENT_UNIFORM_VECTORS, gl.MAX_VERTEX_UNIFORM_VECTORS) - RESERVED_UNIFORMS,
  };
}

/** WebGL skips a call that fails, and a lost context skips them all. Makes the calls, and throws if either happened. */
export function checked<T>(gl: WebGL2RenderingContext, calls: () => T): T {
  try {
    const result = calls();
    const code = gl.getError();
    if (code === gl.NO_ERROR && !gl.isContextLost()) return result;
    throw new Error(code === gl.OUT_OF_MEMORY ? 'out of memory' : `error 0x${code.toString(16)}`);
  } catch (error) {
    // Errors stay until they are read, and would be blamed on later work.
    while (gl.getError() !== gl.NO_ERROR);
    if (gl.isContextLost()) throw new DeviceLostError('The WebGL context was lost.');
    throw error instanceof BackendError ? error : new BackendError(`WebGL failed: ${(error as Error).message}`);
  }
}
