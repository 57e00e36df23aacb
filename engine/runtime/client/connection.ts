import { createEndpoint, expose, transfer, wrap } from 'comlink';
import type { Counters } from '../../backends/backend.ts';
import { DeviceLostError } from '../../errors/index.ts';
import { copyOfValues, type HostArray, invariant } from '../../graph/index.ts';
import { addCounts, type Engine, type Host, type Id, noCounts } from '../protocol.ts';
import { revive } from '../revive.ts';
import { type Spawn, spawners, startThread, type Thread } from './threads.ts';

/** What the engine may need of the caller while a job runs. */
export interface RunningJob {
  report(fraction: number): void;
  valuesOf(input: Id): HostArray | undefined;
}

/** The life of one engine as its client sees it: from the first call until its worker dies or is replaced. */
export class Connection {
  readonly jobs = new Map<Id, RunningJob>();
  /** Why the engine runs on the calling thread, if it does. */
  whyNoWorker: string | undefined;
  isClosed = false;
  /** The totals as last read, those of earlier engines included. */
  counts: Counters;

  readonly #earlierCounts: Counters;
  /** Comlink leaves calls to a dead worker waiting for ever, so they are rejected from here. */
  readonly #pending = new Set<(error: Error) => void>();
  /** The engine's worker, then its helpers. */
  readonly #threads: Thread[] = [];
  readonly #stopped = new WeakSet<Thread>();
  readonly #engine = this.#start();

  constructor(earlier?: Connection) {
    this.counts = this.#earlierCounts = { ...(earlier?.counts ?? noCounts()), deviceBytes: 0 };
  }

  /** Calls reach the engine in the order in which they were made. */
  async call<T>(ask: (engine: Engine) => T | Promise<T>): Promise<T> {
    let fail!: (error: Error) => void;
    try {
      return await new Promise<T>((resolve, reject) => {
        fail = reject;
        if (this.isClosed) throw new DeviceLostError('The worker has stopped.');
        this.#pending.add(reject);
        this.#threads[0]?.hold(true);
        this.#engine.then(ask).then(resolve, reject);
      });
    } catch (error) {
      throw revive(error);
    } finally {
      this.#pending.delete(fail);
      if (this.#pending.size === 0) this.#threads[0]?.hold(false);
    }
  }

  /** Sends a message whose answer, and failure, don't matter. */
  tell(say: (engine: Engine) => void): void {
    if (!this.isClosed) this.#engine.then(say).catch(() => {});
  }

  async stats(): Promise<Counters> {
    this.counts = addCounts(this.#earlierCounts, await this.call((engine) => engine.stats()));
    return this.counts;
  }

  close(reason: string): void {
    this.isClosed = true;
    for (const thread of this.#threads) thread.terminate();
    for (const reject of this.#pending) reject(new DeviceLostError(`The worker stopped: ${reason}.`));
  }

  async #start(): Promise<Engine> {
    let failure: string | undefined;
    for (const spawn of spawners()) {
      try {
        const thread = await this.#add(spawn);
        thread.hold(this.#pending.size > 0);
        expose(this.#host(spawn), thread.endpoint);
        // Comlink makes a proxy at each property access, so they are taken once.
        const { run, explain, solve, draw, abort, release, stats, serveThread } = wrap<Engine>(thread.endpoint);
        return { run, explain, solve, draw, abort, release, stats, serveThread } as Engine;
      } catch (error) {
        failure ??= `no worker could be started (${revive(error).message})`;
      }
    }
    this.whyNoWorker = failure ?? 'workers are turned off or missing';
    const { createEngine } = await import('../server/index.ts');
    return createEngine(this.#host());
  }

  async #add(spawn: Spawn): Promise<Thread> {
    const thread = await startThread(spawn);
    this.#threads.push(thread);
    if (this.isClosed) thread.terminate();
    // The engine may be blocked on a helper, so one death ends them all.
    thread.death.catch((error) => this.#stopped.has(thread) || this.close(revive(error).message));
    return thread;
  }

  #fetch(input: Id, into?: HostArray): HostArray {
    const values = [...this.jobs.values()].map((job) => job.valuesOf(input)).find((found) => found);
    invariant(values !== undefined, 'an input is fetched while a job reads it');
    into?.set(values);
    if (into) return into;
    const copy = copyOfValues(values);
    return transfer(copy, [copy.buffer]);
  }

  #host(spawn?: Spawn): Host {
    const basics = {
      progress: (job: Id, fraction: number) => this.jobs.get(job)?.report(fraction),
      fetch: async (input: Id, into?: HostArray) => this.#fetch(input, into),
    };
    if (!spawn) return basics;
    return {
      ...basics,
      startHelper: async () => {
        const helper = await this.#add(spawn);
        const port = await wrap(helper.endpoint)[createEndpoint]();
        return transfer({ id: this.#threads.indexOf(helper), port }, [port]);
      },
      stopHelper: (id) => {
        this.#stopped.add(this.#threads[id]);
        this.#threads[id].terminate();
      },
    };
  }
}

let latest: Connection | undefined;

/** The live connection, if there is one. */
export const connected = (): Connection | undefined => (latest?.isClosed ? undefined : latest);

/** The live connection, starting an engine if need be. */
export function connect(): Connection {
  latest = connected() ?? new Connection(latest);
  return latest;
}

/** The totals of engines that are gone. */
export const pastCounts = (): Counters => ({ ...(latest?.counts ?? noCounts()), deviceBytes: 0 });
