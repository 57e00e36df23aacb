import type { Backend, Counters, DeviceBuffer, Executable, Pause, Picture } from '../../backends/backend.ts';
import { DeviceLostError } from '../../errors/index.ts';
import type { HostArray, Program, RealDType } from '../../graph/index.ts';
import { classify } from './failures.ts';
import { ProgramCache } from './program-cache.ts';

/** A started backend with its compiled programs. Once it is lost it stays lost, and a new one takes its place. */
export class Device {
  readonly backend: Backend;
  readonly counters: Counters;
  isLost = false;
  readonly #executables = new ProgramCache<Promise<Executable>>();

  constructor(backend: Backend, counters: Counters) {
    this.backend = backend;
    this.counters = counters;
  }

  compile(program: Program): Promise<Executable> {
    return this.#executables.getOrMake(program.text, () => {
      const executable = this.#guard(() => this.backend.compile(program));
      // Returning what is taken would pass its rejection on, with nobody to hear it.
      executable.catch(() => void this.#executables.take(program.text));
      return executable;
    });
  }

  async run(program: Program, inputs: DeviceBuffer[], scalars: Float64Array, pause: Pause): Promise<DeviceBuffer[]> {
    const executable = await this.compile(program);
    return this.#guard(() => executable.run(inputs, scalars, pause));
  }

  upload(values: HostArray, dtype: RealDType): Promise<DeviceBuffer> {
    return this.#guard(async () => this.backend.upload(values, dtype));
  }

  download(buffer: DeviceBuffer, into?: HostArray): Promise<HostArray> {
    return this.#guard(() => this.backend.download(buffer, into));
  }

  draw(levels: DeviceBuffer, picture: Picture): Promise<ImageBitmap | undefined> {
    return this.#guard(async () => this.backend.draw?.(levels, picture));
  }

  release(buffer: DeviceBuffer): void {
    if (!this.isLost) this.backend.release(buffer);
  }

  close(): void {
    if (this.isLost) return;
    this.isLost = true;
    this.backend.close();
  }

  async #guard<T>(work: () => Promise<T>): Promise<T> {
    if (this.isLost) throw new DeviceLostError(`The ${this.backend.name} device was lost.`);
    try {
      return await work();
    } catch (thrown) {
      const error = classify(thrown);
      if (error instanceof DeviceLostError) this.close();
      throw error;
    }
  }
}
