import type { BackendName, Counters } from '../../backends/backend.ts';
import { BackendError } from '../../errors/index.ts';
import { addCounts, noCounts } from '../protocol.ts';
import { BACKENDS } from './backends.ts';
import { Device } from './device.ts';
import type { Helpers } from './helpers.ts';

/** Starts each backend when it is first needed, and again after it was lost. */
export class Devices {
  readonly #helpers: Helpers;
  /** A `wasm` device keeps the settings that it started with, so there is one for each that has been configured. */
  readonly #current = new Map<string, Promise<Device>>();
  readonly #started: Device[] = [];
  readonly #absences = new Map<BackendName, string | undefined>();
  readonly #hardware = new Map<BackendName, Promise<string | undefined>>();

  constructor(helpers: Helpers) {
    this.#helpers = helpers;
  }

  /** Rejects with the reason if the backend can't be started. */
  async get(name: BackendName, flushSubnormals = false): Promise<Device> {
    const { threads } = this.#helpers;
    const key = name === 'wasm' ? `wasm ${threads} ${flushSubnormals}` : name;
    const starting = this.#current.get(key) ?? this.#start(name, threads, flushSubnormals);
    this.#current.set(key, starting);
    const forget = (): unknown => this.#current.get(key) === starting && this.#current.delete(key);
    const device = await starting.catch((error) => {
      forget();
      throw error;
    });
    if (!device.isLost) return device;
    forget();
    return this.get(name, flushSubnormals);
  }

  /** Why `auto` should pass over a GPU backend, whatever the work. */
  whyNoHardware(name: BackendName): Promise<string | undefined> {
    const answer =
      this.#hardware.get(name) ?? Promise.resolve(this.whyAbsent(name) ?? BACKENDS[name].whyNoHardware?.());
    this.#hardware.set(name, answer);
    return answer;
  }

  counts(): Counters {
    const countsOf = ({ counters, isLost }: Device): Counters => (isLost ? { ...counters, deviceBytes: 0 } : counters);
    return this.#started.map(countsOf).reduce(addCounts, noCounts());
  }

  /** Asked only once, since under a content security policy each probe is reported as a violation. */
  whyAbsent(name: BackendName): string | undefined {
    if (!this.#absences.has(name)) this.#absences.set(name, BACKENDS[name].whyAbsent());
    return this.#absences.get(name);
  }

  async #start(name: BackendName, threads: number, flushSubnormals: boolean): Promise<Device> {
    const absence = this.whyAbsent(name);
    if (absence) throw new BackendError(absence);
    const counters = noCounts();
    const backend = await BACKENDS[name].start({
      counters,
      threads,
      flushSubnormals,
      spawnThread: () => this.#helpers.spawnThread(),
    });
    const device = new Device(backend, counters);
    this.#started.push(device);
    return device;
  }
}
