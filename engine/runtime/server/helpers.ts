import { type Remote, wrap } from 'comlink';
import type { Engine, Host } from '../protocol.ts';

/** Beyond this, memory bandwidth is the limit more often than cores are. */
const MOST_THREADS_BY_DEFAULT = 8;

function coreCount(): number {
  const inNode = globalThis.process?.getBuiltinModule?.('node:os').availableParallelism();
  return inNode ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** The other workers that an engine may draw on. Each runs an engine of its own. */
export class Helpers {
  /** What the client's settings allow. */
  limit: number | undefined;
  readonly #host: Host;
  readonly #byDefault = Math.min(coreCount(), MOST_THREADS_BY_DEFAULT);

  constructor(host: Host) {
    this.#host = host;
  }

  /** How many threads may work at once, the engine's own among them. */
  get threads(): number {
    return this.#host.startHelper ? (this.limit ?? this.#byDefault) : 1;
  }

  /** A helper as a thread of the `wasm` backend. */
  async spawnThread(): Promise<{ postMessage(message: unknown): void; terminate(): void }> {
    const { engine, stop } = await this.start();
    return { postMessage: (message) => engine.serveThread(message), terminate: stop };
  }

  async start(): Promise<{ engine: Remote<Engine>; stop(): void }> {
    const host = this.#host as Required<Host>;
    const { id, port } = await host.startHelper();
    return { engine: wrap<Engine>(port), stop: () => host.stopHelper(id) };
  }
}
