import { allocate, type HostArray } from '../../graph/index.ts';
import type { Counters, DeviceBuffer } from '../backend.ts';
import type { Allocator } from '../plan-memory.ts';
import { checked } from './context.ts';

const MOST_IDLE_TEXELS = 2 ** 25;
const MOST_IDLE_TEXTURES = 256;

/** A texture that can be drawn into. It is RGBA8: a float texture could change the bits of integers and of NaN. */
export interface Surface {
  readonly texture: WebGLTexture;
  readonly framebuffer: WebGLFramebuffer;
  readonly width: number;
  readonly height: number;
}

export interface Storage extends DeviceBuffer {
  readonly surface: Surface;
}

/** Rows are 2^shift long, so that a place needs no division, and no more numerous than they are long. */
export const rowShiftFor = (length: number): number => Math.ceil(Math.log2(Math.max(length, 1)) / 2);

const texelsOf = ({ width, height }: Surface): number => width * height;
const bytesOf = ({ buffer, byteOffset, byteLength }: HostArray): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** The values as rectangles: the whole rows, then the start of the next. */
function rectanglesOf({ length, surface: { width } }: Storage): { y: number; width: number; height: number }[] {
  const rows = Math.floor(length / width);
  const rectangles = [
    { y: 0, width, height: rows },
    { y: rows, width: length % width, height: 1 },
  ];
  return rectangles.filter((rectangle) => rectangle.width * rectangle.height > 0);
}

/** One texel for each value. Textures are kept for reuse: making one costs far more than a draw. */
export class Textures implements Allocator<Storage> {
  readonly #gl: WebGL2RenderingContext;
  readonly #counters: Counters;
  /** Oldest first. */
  readonly #idle: Surface[] = [];

  constructor(gl: WebGL2RenderingContext, counters: Counters) {
    this.#gl = gl;
    this.#counters = counters;
  }

  allocate({ dtype, length }: DeviceBuffer): Storage {
    const width = 2 ** rowShiftFor(length);
    const height = Math.max(1, Math.ceil(length / width));
    const position = this.#idle.findLastIndex((idle) => idle.width === width && idle.height === height);
    const surface = position >= 0 ? this.#idle.splice(position, 1)[0] : this.#create(width, height);
    this.#counters.deviceBytes += 4 * texelsOf(surface);
    return { dtype, length, surface };
  }

  release({ surface }: Storage): void {
    const idle = this.#idle;
    this.#counters.deviceBytes -= 4 * texelsOf(surface);
    idle.push(surface);
    let texels = idle.reduce((total, each) => total + texelsOf(each), 0);
    while (texels > MOST_IDLE_TEXELS || idle.length > MOST_IDLE_TEXTURES) {
      const oldest = idle.shift() as Surface;
      texels -= texelsOf(oldest);
      this.#gl.deleteFramebuffer(oldest.framebuffer);
      this.#gl.deleteTexture(oldest.texture);
    }
  }

  upload(values: HostArray, dtype: DeviceBuffer['dtype']): Storage {
    const gl = this.#gl;
    const storage = this.allocate({ dtype, length: values.length });
    const bytes = bytesOf(dtype === 'bool' ? Int32Array.from(values) : values);
    gl.bindTexture(gl.TEXTURE_2D, storage.surface.texture);
    for (const { y, width, height } of rectanglesOf(storage)) {
      const offset = 4 * y * storage.surface.width;
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, y, width, height, gl.RGBA, gl.UNSIGNED_BYTE, bytes, offset);
    }
    this.#counters.uploadedBytes += bytes.length;
    return storage;
  }

  download(storage: Storage, into = allocate(storage.dtype, storage.length)): HostArray {
    const gl = this.#gl;
    const words = storage.dtype === 'bool' ? new Int32Array(storage.length) : into;
    checked(gl, () => {
      gl.bindFramebuffer(gl.FRAMEBUFFER, storage.surface.framebuffer);
      for (const { y, width, height } of rectanglesOf(storage))
        gl.readPixels(0, y, width, height, gl.RGBA, gl.UNSIGNED_BYTE, bytesOf(words), 4 * y * storage.surface.width);
    });
    if (words !== into) into.set(words);
    this.#counters.downloadedBytes += 4 * storage.length;
    return into;
  }

  /** Blocks until the draws into a surface are done, which `gl.finish()` doesn't in Chromium. */
  waitFor({ framebuffer }: Surface): void {
    const gl = this.#gl;
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  #create(width: number, height: number): Surface {
    const gl = this.#gl;
    const [texture, framebuffer] = [gl.createTexture(), gl.createFramebuffer()];
    return checked(gl, () => {
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, width, height);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
      gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
      return { texture, framebuffer, width, height };
    });
  }
}
