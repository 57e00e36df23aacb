import type { Sweep } from '../compiler/index.ts';
import type { HostArray, LoopNode, Program, RealDType } from '../graph/index.ts';

export type BackendName = 'webgpu' | 'webgl' | 'wasm' | 'js';

/** Flat values in a backend's own memory. Only the backend that made a buffer can read it. */
export interface DeviceBuffer {
  readonly dtype: RealDType;
  readonly length: number;
}

/** Running totals, which every backend adds to. */
export interface Counters {
  dispatches: number;
  submits: number;
  compiles: number;
  uploadedBytes: number;
  downloadedBytes: number;
  deviceBytes: number;
}

/**
 * Awaited between slices of a long run, some tens of milliseconds apart, with the fraction done. It lets the thread
 * hear messages, and throws to stop the run. Other runs may use the backend meanwhile.
 */
export type Pause = (fraction: number) => Promise<void>;

export interface KernelSource {
  readonly name: string;
  readonly source: string;
}

/** A compiled program, which may be run any number of times, by overlapping callers too. */
export interface Executable {
  kernels(): KernelSource[];
  /** Gives a new buffer for each root, the caller's to release. Leaves the inputs as they were, and on failure nothing else. */
  run(inputs: readonly DeviceBuffer[], scalars: Float64Array, pause: Pause): Promise<DeviceBuffer[]>;
}

/** How a matrix of levels from 0 to 1 becomes an image. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  /** Packed RGBA pixels, from level 0 to level 1. */
  readonly colours: Uint32Array;
}

/** Runs label-free programs on one kind of device. */
export interface Backend {
  readonly name: BackendName;
  /** Why this backend can't run the program, or `undefined` if it can. */
  refusal(program: Program): string | undefined;
  /** Kernels are cached by structure, so only new ones count as compiles. Callers cache executables by `program.text`. */
  compile(program: Program): Promise<Executable>;
  /** A loop's independent members, for a backend whose work several workers may divide. */
  sweepOf?(loop: LoopNode): Sweep | undefined;
  upload(values: HostArray, dtype: RealDType): DeviceBuffer;
  /** Copies the values out, to `into` if it is given. */
  download(buffer: DeviceBuffer, into?: HostArray): Promise<HostArray>;
  /** The buffer's own memory, where it is shared between threads: the caller's thread can copy straight from it. */
  share?(buffer: DeviceBuffer): HostArray | undefined;
  /** An upload that another thread is to make, by filling `values`; if the memory can be shared. */
  reserve?(dtype: RealDType, length: number): { buffer: DeviceBuffer; values: HostArray } | undefined;
  /** Colours float32 levels without reading them back. NaN is transparent. */
  draw?(levels: DeviceBuffer, picture: Picture): Promise<ImageBitmap | undefined>;
  release(buffer: DeviceBuffer): void;
  /** Frees the device and any threads. */
  close(): void;
}
