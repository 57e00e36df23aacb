import type { DeviceBuffer } from '../../backends/backend.ts';
import { DeviceLostError } from '../../errors/index.ts';
import { bytesPerValue, type HostArray, type Node, type RealDType, sizeOf } from '../../graph/index.ts';
import type { Device } from './device.ts';

/** What even the smallest array costs, in a device's buffer and in the books kept on it. */
const LEAST_BYTES = 2 ** 13;

/** One array in the engine, on any number of devices. It is freed when the last of its holders lets go. */
export class Resident {
  readonly #dtype: RealDType;
  readonly #length: number;
  readonly #buffers = new Map<Device, DeviceBuffer>();
  readonly #uploads = new Map<Device, Promise<DeviceBuffer>>();
  /** The values as they arrived, until a device has them. */
  #values: HostArray | undefined;
  /** Gets the values from the client, until a device has them. */
  #fetch: ((into?: HostArray) => Promise<HostArray>) | undefined;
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

  static offered({ dtype, shape }: Node, fetch: (into?: HostArray) => Promise<HostArray>): Resident {
    const resident = new Resident(dtype, sizeOf(shape));
    resident.#fetch = fetch;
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
    return !this.#values && !this.#fetch && this.devices.length === 0;
  }

  /** Jobs that overlap share one upload. */
  async bufferOn(device: Device): Promise<DeviceBuffer> {
    const present = this.#buffers.get(device);
    if (present) return present;
    const upload = this.#uploads.get(device) ?? this.#uploadTo(device).finally(() => this.#uploads.delete(device));
    this.#uploads.set(device, upload);
    return upload;
  }

  async #uploadTo(device: Device): Promise<DeviceBuffer> {
    const buffer =
      (await this.#fetchStraightTo(device)) ??
      (await device.upload(this.#values ?? (await this.download()), this.#dtype));
    this.#buffers.set(device, buffer);
    this.#values = this.#fetch = undefined;
    return buffer;
  }

  /** Has the client write into the device's own memory, where another thread can, so that no copy lies between. */
  async #fetchStraightTo(device: Device): Promise<DeviceBuffer | undefined> {
    const fetch = this.#fetch;
    const room = fetch && device.backend.reserve?.(this.#dtype, this.#length);
    if (!room) return undefined;
    try {
      await fetch(room.values);
      return room.buffer;
    } catch (error) {
      device.release(room.buffer);
      throw error;
    }
  }

  /** Copies the values out. */
  async download(into?: HostArray): Promise<HostArray> {
    if (this.#values) return this.#values.slice();
    if (this.#fetch) return this.#fetch();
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
