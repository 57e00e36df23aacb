import { type Remote, transfer, wrap } from 'comlink';
import type { WasmOptions } from '../../backends/wasm/index.ts';
import type { HostArray, ProgramText } from '../../graph/index.ts';
import type { Engine, Host, Id, Job } from '../protocol.ts';

/** Beyond this, memory bandwidth is the limit more often than cores are. */
const MOST_THREADS_BY_DEFAULT = 8;

function coreCount(): number {
  const inNode = globalThis.process?.getBuiltinModule?.('node:os').availableParallelism();
  return inNode ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** A program that is running on a helper. */
export interface HelperJob {
  readonly results: Promise<HostArray[]>;
  abort(): void;
}

/** The other workers that an engine may draw on. Each runs an engine of its own. */
export class Helpers {
  /** What the client's settings allow. */
  limit: number | undefined;
  readonly #host: Host;
  readonly #byDefault = Math.min(coreCount(), MOST_THREADS_BY_DEFAULT);
  readonly #starting: Promise<unknown>[] = [];
  readonly #ready: Remote<Engine>[] = [];
  #lastId: Id = 0;

  constructor(host: Host) {
    this.#host = host;
  }

  /** How many threads may work at once, the engine's own among them. */
  get threads(): number {
    return this.#host.startHelper ? (this.limit ?? this.#byDefault) : 1;
  }

  /** A helper as a thread of the `wasm` backend. */
  async spawnThread(): ReturnType<WasmOptions['spawnThread']> {
    const { id, engine } = await this.#start();
    await engine.serveThread();
    return { postMessage: (message) => engine.serveThread(message), terminate: () => this.#host.stopHelper?.(id) };
  }

  /** Starts helpers for shards, and tells whether there are `count` of them: by now, or once they have started. */
  async ensure(count: number, waits: boolean): Promise<boolean> {
    while (this.#starting.length < count) {
      this.#starting.push(
        this.#start().then(
          ({ engine }) => this.#ready.push(engine),
          () => {},
        ),
      );
    }
    if (waits) await Promise.all(this.#starting);
    return this.#ready.length >= count;
  }

  /** Has a started helper run a program on `wasm`. The inputs are transferred, and it keeps nothing. */
  send(
    helper: number,
    text: ProgramText,
    values: HostArray[],
    scalars: Float64Array,
    flushSubnormals: boolean,
  ): HelperJob {
    const engine = this.#ready[helper];
    const id = ++this.#lastId;
    const inputs = values.map((each) => ({ id: ++this.#lastId, values: each }));
    const job: Job = {
      id,
      text,
      inputs,
      scalars,
      backend: 'wasm',
      reportsProgress: false,
      released: [],
      threads: 1,
      cacheBytes: 0,
      flushSubnormals,
    };
    const results = engine
      .run(
        transfer(
          job,
          values.map((each) => each.buffer),
        ),
        {},
      )
      .then((reply) => (reply as { value: HostArray[] }).value)
      .finally(() => engine.release(inputs.map((input) => input.id)));
    return { results, abort: () => engine.abort(id) };
  }

  async #start(): Promise<{ id: Id; engine: Remote<Engine> }> {
    const { id, port } = await (this.#host as Required<Host>).startHelper();
    return { id, engine: wrap<Engine>(port) };
  }
}
