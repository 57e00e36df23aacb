import type { BackendName, Counters } from '../../backends/backend.ts';
import { BackendError } from '../../errors/index.ts';
import { addCounts, noCounts } from '../protocol.ts';
import { BACKENDS } from './backends.ts';
import { Device } from './device.ts';
import type { Helpers } from './helpers.ts';

/** Starts each backend when it is first needed, and again after it was lost. */
export class Devices {
  readonly #helpers: Helpers;
  readonly #starting = new Map<BackendName, Promise<Device>>();
  readonly #started = new Map<BackendName, Device>();
  readonly #hardware = new Map<BackendName, Promise<string | undefined>>();
  #lostCounts = noCounts();

  constructor(helpers: Helpers) {
    this.#helpers = helpers;
  }

  /** Rejects with the reason if the backend can't be started. */
  async get(name: BackendName): Promise<Device> {
    const device = this.#started.get(name);
    if (device && !device.isLost) return device;
    const starting = this.#starting.get(name) ?? this.#start(name).finally(() => this.#starting.delete(name));
    this.#starting.set(name, starting);
    return starting;
  }

  /** Why `auto` should pass over a GPU backend, whatever the work. */
  whyNoHardware(name: BackendName): Promise<string | undefined> {
    const { whyAbsent, whyNoHardware } = BACKENDS[name];
    const answer = this.#hardware.get(name) ?? Promise.resolve(whyAbsent() ?? whyNoHardware?.());
    this.#hardware.set(name, answer);
    return answer;
  }

  counts(): Counters {
    return [...this.#started.values()].map(countsOf).reduce(addCounts, this.#lostCounts);
  }

  async #start(name: BackendName): Promise<Device> {
    const { whyAbsent, start } = BACKENDS[name];
    const absence = whyAbsent();
    if (absence) throw new BackendError(absence);
    const counters = noCounts();
    const helpers = this.#helpers;
    const backend = await start({
      counters,
      get threads(): number {
        return helpers.threads;
      },
      spawnThread: () => helpers.spawnThread(),
    });
    const lost = this.#started.get(name);
    if (lost) this.#lostCounts = addCounts(this.#lostCounts, countsOf(lost));
    const device = new Device(backend, counters);
    this.#started.set(name, device);
    return device;
  }
}

const countsOf = ({ counters, isLost }: Device): Counters => (isLost ? { ...counters, deviceBytes: 0 } : counters);
