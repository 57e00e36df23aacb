/** The part of gpu.js that is used, which its own types leave out. */
declare module 'gpu.js/src/backend/web-gl2/kernel.js' {
  export class WebGL2Kernel {
    constructor(source: string, settings: object);
    program: WebGLProgram;
    framebuffer: WebGLFramebuffer;
    getVertexShader: () => string;
    build(...args: unknown[]): void;
    run(...args: unknown[]): void;
  }
}
