import type { GpuTarget } from '../../compiler/workgroups/index.ts';
import { BackendError, DeviceLostError } from '../../errors/index.ts';
import { isSoftwareAdapter } from '../software.ts';
import type { BindingLimits } from './arguments.ts';
import { nudgeWhileWaiting } from './firefox.ts';

const RAISED_LIMITS = ['maxBufferSize', 'maxStorageBufferBindingSize', 'maxStorageBuffersPerShaderStage'] as const;
/** A lost device may fail a call a moment before it says that it is lost. */
const WAIT_FOR_LOSS_MS = 50;

/** How kernels are shaped for a kind of adapter. */
export interface Tuning extends Omit<GpuTarget, 'subgroupSize' | 'canBind'> {
  /** A thread takes four values only where that leaves at least this many threads. */
  readonly leastThreads: number;
  readonly largestGroup: number;
  /** A short loop's body is repeated up to this length. Drivers do that themselves, but SwiftShader doesn't. */
  readonly unrolledLines: number;
  /** GPUs multiply by a reciprocal, so that 21 / 7 may fall short of 3. CPUs divide as they should. */
  readonly correctsDivision: boolean;
}

/** Hardware wants very many threads, with neighbours reading neighbours. */
const HARDWARE = {
  launchCost: 200_000,
  parallelItems: 32_768,
  shortestChunk: 16,
  interleavesChunks: true,
  width: 4096,
  leastThreads: 16_384,
  largestGroup: 64,
  unrolledLines: 0,
  hasWorkgroups: true,
  correctsDivision: true,
};
/** A software adapter is a few CPU cores, for which each thread should do much, read in order, and meet no barrier. */
const SOFTWARE = {
  launchCost: 20_000,
  parallelItems: 1024,
  shortestChunk: 512,
  interleavesChunks: false,
  width: 64,
  leastThreads: 16,
  largestGroup: 256,
  unrolledLines: 400,
  hasWorkgroups: false,
  correctsDivision: false,
};

/** A device, behind calls that turn WebGPU's silent failures into errors. */
export class Gpu {
  readonly device: GPUDevice;
  readonly isSoftware: boolean;
  readonly tuning: Tuning;
  /** Goes up with each failure, after which buffers and bindings made before can't be trusted. */
  epoch = 0;
  #loss?: DeviceLostError;
  readonly #waiting = new Set<(error: Error) => void>();

  /** An adapter gives one device and may expire, so each device gets a new one. */
  static async open(): Promise<Gpu> {
    const adapter = await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new BackendError('the browser gives no WebGPU adapter');
    const requiredLimits = Object.fromEntries(RAISED_LIMITS.map((name) => [name, adapter.limits[name]]));
    const requiredFeatures: GPUFeatureName[] = adapter.features?.has('subgroups') ? ['subgroups'] : [];
    const device = await adapter.requestDevice({ requiredLimits, requiredFeatures }).catch((error) => {
      throw new BackendError(`the WebGPU adapter gives no device (${error})`);
    });
    return new Gpu(device, isSoftwareAdapter(adapter));
  }

  constructor(device: GPUDevice, isSoftware: boolean) {
    this.device = device;
    this.isSoftware = isSoftware;
    const buffersPerKernel = device.limits.maxStorageBuffersPerShaderStage;
    this.tuning = {
      device: 'gpu',
      buffersPerKernel,
      registerStates: 32,
      ...(isSoftware ? SOFTWARE : HARDWARE),
    };
    device.lost.then(({ message }) => {
      this.#loss = new DeviceLostError(`The GPU device was lost (${message}).`);
      for (const reject of this.#waiting) reject(this.#loss);
    });
  }

  get largestBuffer(): number {
    return Math.min(this.device.limits.maxBufferSize, this.device.limits.maxStorageBufferBindingSize);
  }

  get bindingLimits(): BindingLimits {
    return { count: this.device.limits.maxStorageBuffersPerShaderStage, length: Math.floor(this.largestBuffer / 4) };
  }

  /** Runs `calls` at once, and resolves when it is known that they were valid and found memory. */
  async checked<T>(calls: () => T): Promise<T> {
    const { device } = this;
    device.pushErrorScope('validation');
    device.pushErrorScope('out-of-memory');
    let result: T;
    let errors: Promise<(GPUError | null)[]>;
    try {
      result = calls();
    } finally {
      errors = Promise.all([device.popErrorScope(), device.popErrorScope()]);
    }
    const error = (await this.wait(errors)).find((found) => found);
    if (error) throw await this.#failure(error.message);
    return result;
  }

  /** A lost device never answers, so every wait on it goes through here. */
  wait<T>(work: Promise<T>): Promise<T> {
    const stopNudging = nudgeWhileWaiting(this.device);
    return new Promise<T>((resolve, reject) => {
      if (this.#loss) reject(this.#loss);
      this.#waiting.add(reject);
      work
        .then(resolve, async (error) => reject(await this.#failure(error)))
        .finally(() => this.#waiting.delete(reject));
    }).finally(stopNudging);
  }

  async #failure(cause: unknown): Promise<Error> {
    this.epoch++;
    if (!this.#loss) await new Promise((resolve) => setTimeout(resolve, WAIT_FOR_LOSS_MS));
    return this.#loss ?? new BackendError(`WebGPU failed: ${cause}`);
  }
}
