// Its entry point would bring the CPU, Wasm and WebGPU modes too, and with them `new Function` and Node's packages.
import { WebGL2Kernel } from 'gpu.js/src/backend/web-gl2/kernel.js';
import { checked } from './context.ts';
import type { Shaders } from './glsl.ts';
import type { Surface } from './textures.ts';

/** The shaders find their own texels, so what gpu.js knows of sizes is never used. */
const UNSIZED = { texture: null, size: [1, 1], dimensions: [1, 1, 1] };

/**
 * A pass as a gpu.js kernel. gpu.js computes in floats alone, so the work is a native function, and the kernel hands
 * on its result as a colour. It is lent the texture to draw into, since a pass may write only part of one.
 */
export class Drawing {
  readonly #gl: WebGL2RenderingContext;
  readonly #kernel: WebGL2Kernel;
  /** gpu.js binds a kernel's corners once, and would leave all kernels with those of the latest. */
  readonly #corners: WebGLVertexArrayObject;

  constructor(gl: WebGL2RenderingContext, { textureNames, wordNames, vertex, fragment }: Shaders) {
    const source = `function (${[...textureNames, ...wordNames]}) { const c = texel(); this.color(c[0], c[1], c[2], c[3]); }`;
    const kernel = new WebGL2Kernel(source, {
      context: gl,
      canvas: gl.canvas,
      output: [1, 1],
      graphical: true,
      pipeline: true,
      tactic: 'precision',
      // Validating would open a second context, to try features that aren't used.
      validate: false,
      checkContext: false,
      argumentTypes: [...textureNames.map(() => 'NumberTexture'), ...wordNames.map(() => 'Integer')],
      nativeFunctions: [{ name: 'texel', source: fragment, argumentTypes: {}, returnType: 'Array(4)' }],
    });
    kernel.getVertexShader = () => vertex;
    this.#gl = gl;
    this.#kernel = kernel;
    this.#corners = gl.createVertexArray();
    checked(gl, () => {
      gl.bindVertexArray(this.#corners);
      kernel.build(...textureNames.map(() => ({ ...UNSIZED })), ...wordNames.map(() => 0));
      if (!gl.getProgramParameter(kernel.program, gl.LINK_STATUS))
        throw new Error(`a shader did not link (${gl.getProgramInfoLog(kernel.program)})`);
      gl.disable(gl.SCISSOR_TEST);
    });
  }

  draw(target: Surface, sources: readonly Surface[], words: readonly number[]): void {
    this.#gl.bindVertexArray(this.#corners);
    this.#gl.viewport(0, 0, target.width, target.width);
    this.#kernel.framebuffer = target.framebuffer;
    this.#kernel.run(...sources, ...words);
  }
}
