import type { DeviceBuffer } from '../../backends/backend.ts';
import { DeviceLostError } from '../../errors/index.ts';
import { bytesPerValue, type HostArray, type RealDType } from '../../graph/index.ts';
import type { Device } from './device.ts';

/** What even the smallest array costs, in a device's buffer and in the books kept on it. */
const LEAST_BYTES = 2 ** 13;

/** One array in the engine, on any number of devices. It is freed when the last of its holders lets go. */
export class Resident {
  readonly #dtype: RealDType;
  readonly #length: number;
  readonly #buffers = new Map<Device, DeviceBuffer>();
  /** The values as they arrived, until a device has them. */
  #values: HostArray | undefined;
  #holders = 1;

  private constructor(dtype: RealDType, length: number) {
    this.#dtype = dtype;
    this.#length = length;
  }

  static of(values: HostArray, dtype: RealDType): Resident {
    const resident = new Resident(dtype, values.length);
    resident.#values = values;
    return resident;
  }

  static on(device: Device, buffer: DeviceBuffer): Resident {
    const resident = new Resident(buffer.dtype, buffer.length);
    resident.#buffers.set(device, buffer);
    return resident;
  }

  get bytes(): number {
    return Math.max(LEAST_BYTES, this.#length * bytesPerValue(this.#dtype)) * Math.max(1, this.#buffers.size);
  }

  /** The devices that still have it, the one that had it first leading. */
  get devices(): Device[] {
    return [...this.#buffers.keys()].filter((device) => !device.isLost);
  }

  get isLost(): boolean {
    return !this.#values && this.devices.length === 0;
  }

  async bufferOn(device: Device): Promise<DeviceBuffer> {
    const present = this.#buffers.get(device);
    if (present) return present;
    const buffer = await device.upload(this.#values ?? (await this.download()), this.#dtype);
    // Another job may have done the same meanwhile.
    if (this.#buffers.has(device)) device.release(buffer);
    else this.#buffers.set(device, buffer);
    this.#values = undefined;
    return this.#buffers.get(device) as DeviceBuffer;
  }

  /** Copies the values out. */
  async download(into?: HostArray): Promise<HostArray> {
    if (this.#values) return this.#values.slice();
    const [device] = this.devices;
    if (!device) throw new DeviceLostError('The device that held an array was lost.');
    return device.download(this.#buffers.get(device) as DeviceBuffer, into);
  }

  /** Its own memory, if another thread can read that. */
  share(): HostArray | undefined {
    const [device] = this.devices;
    return device?.backend.share?.(this.#buffers.get(device) as DeviceBuffer);
  }

  hold(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders > 0) return;
    for (const [device, buffer] of this.#buffers) device.release(buffer);
    this.#buffers.clear();
  }
}

export function releaseAll(residents: readonly Resident[]): void {
  for (const resident of residents) resident.release();
}

/** Lets every download finish before one's failure is passed on, since the buffers are then freed. */
export async function allDownloaded(downloads: (HostArray | Promise<HostArray>)[]): Promise<HostArray[]> {
  await Promise.allSettled(downloads);
  return Promise.all(downloads);
}
