import { transfer } from 'comlink';
import type { Counters, Picture } from '../../backends/backend.ts';
import { BackendError, DeviceLostError } from '../../errors/index.ts';
import type { HostArray } from '../../graph/index.ts';
import {
  type Delivery,
  type Engine,
  type Explanation,
  type Host,
  type Id,
  isShared,
  type Job,
  type Reply,
  type Task,
} from '../protocol.ts';
import { isGpu } from './backends.ts';
import { choose, clause, type Route } from './choose.ts';
import { Devices } from './devices.ts';
import { drawResult } from './draw.ts';
import { type Execution, execute } from './execute.ts';
import { classify } from './failures.ts';
import { Helpers } from './helpers.ts';
import { createPause } from './pause.ts';
import { ProgramCache } from './program-cache.ts';
import { allDownloaded, Resident, releaseAll } from './resident.ts';
import { Store } from './store.ts';
import { runTask } from './task.ts';
import { Workload } from './workload.ts';

/** A smaller result is quicker to copy than to lend. */
const LEAST_BYTES_LENT = 2 ** 15;
/** A program that loses a device this often in a row is taken to be the cause. */
const MOST_LOSSES = 2;

export const createEngine = (host: Host): Engine => new LocalEngine(host);

/** Owns the devices and the arrays on them, and runs jobs, any number of which may overlap. */
class LocalEngine implements Engine {
  readonly #host: Host;
  readonly #helpers: Helpers;
  readonly #devices: Devices;
  readonly #store = new Store();
  readonly #workloads = new ProgramCache<Workload>();
  /** The jobs that are running and have not been aborted. */
  readonly #wanted = new Set<Id>();
  /** For each job, the results that the client may still be copying out of shared memory. */
  readonly #loans = new Map<Id, Resident[]>();
  #thread: Promise<{ serveThread(message: unknown): void }> | undefined;

  constructor(host: Host) {
    this.#host = host;
    this.#helpers = new Helpers(host);
    this.#devices = new Devices(this.#helpers);
  }

  async run(job: Job, delivery: Delivery): Promise<Reply<HostArray[]>> {
    const work = async (execution: Execution): Promise<HostArray[]> =>
      this.#deliver(job.id, await execute(execution), delivery);
    const reply = await this.#attempt(job, work, { results: delivery.ids });
    const own = 'value' in reply ? reply.value.filter((values) => !isShared(values)) : [];
    return transfer(reply, [...new Set(own.map((values) => values.buffer))]);
  }

  explain(job: Job): Promise<Reply<Explanation>> {
    const work = async ({ route }: Execution): Promise<Explanation> => {
      const placements = [route.before, route, route.after].filter((placement) => placement !== undefined);
      const executables = await Promise.all(placements.map(({ device, part }) => device.compile(part.program)));
      const kernels = executables.flatMap((executable) => executable.kernels());
      return { backend: route.device.backend.name, reason: route.reason, kernels };
    };
    return this.#attempt(job, work, { isThorough: true });
  }

  solve(job: Job, task: Task): Promise<Reply<unknown>> {
    return this.#attempt(job, (execution) => runTask(task, execution), {});
  }

  async draw(job: Job, picture: Picture): Promise<Reply<ImageBitmap>> {
    const reply = await this.#attempt(job, (execution) => drawResult(picture, execution), {});
    return transfer(reply, 'value' in reply ? [reply.value] : []);
  }

  abort(job: Id): void {
    this.#wanted.delete(job);
  }

  release(ids: readonly Id[]): void {
    for (const id of ids) {
      this.#store.release(id);
      releaseAll(this.#loans.get(id) ?? []);
      this.#loans.delete(id);
    }
  }

  async stats(): Promise<Counters> {
    return this.#devices.counts();
  }

  /** A thread only runs kernels, so it is spared the compiler. */
  async serveThread(message?: unknown): Promise<void> {
    this.#thread ??= import('../../backends/wasm/threads/serve.ts');
    const { serveThread } = await this.#thread;
    if (message) serveThread(message);
  }

  async #attempt<T>(
    job: Job,
    work: (execution: Execution) => Promise<T>,
    { results = [], isThorough = false }: { results?: readonly Id[]; isThorough?: boolean },
  ): Promise<Reply<T>> {
    this.release(job.released);
    this.#helpers.limit = job.threads;
    const workload = this.#workloads.getOrMake(job.text, () => new Workload(job.text));
    const ids = job.inputs.map((input) => input.id);
    const missing = this.#admit(job, workload);
    if (missing.length > 0) return { missing };

    const inputs = ids.map((id) => (this.#store.find(id) as Resident).hold());
    const isOnGpu = ids.map((id, i) => this.#store.isPersisted(id) && isGpu(inputs[i].devices[0].backend.name));
    const pause = createPause(
      () => !this.#wanted.has(job.id),
      (fraction) => job.reportsProgress && this.#host.progress(job.id, fraction),
    );
    this.#wanted.add(job.id);
    const { scalars, flushSubnormals = false } = job;
    let route: Route | undefined;
    try {
      route = await choose(job.backend, {
        workload,
        scalars,
        devices: this.#devices,
        threads: this.#helpers.threads,
        flushSubnormals,
        isOnGpu,
        isThorough,
      });
      await pause(0);
      const value = await work({ workload, route, inputs, scalars, flushSubnormals, pause, helpers: this.#helpers });
      workload.lostDevices.clear();
      return { value };
    } catch (thrown) {
      const error = classify(thrown);
      if (!route || !(error instanceof BackendError)) throw error;
      // An upload that failed may have left zeros.
      for (const id of ids) this.#store.evict(id);
      if (!learnFrom(error, workload, route, job)) throw error;
      return { missing: ids.filter((id) => !this.#store.find(id)) };
    } finally {
      this.#wanted.delete(job.id);
      releaseAll(inputs);
      this.#store.settle(ids, results, job.cacheBytes);
    }
  }

  /** Stores the values that came with a job, and gives the ids of the inputs that are still lacking. */
  #admit({ inputs }: Job, { program }: Workload): Id[] {
    inputs.forEach(({ id, values, isOffered }, i) => {
      if (this.#store.find(id)) return;
      const node = program.inputs[i];
      if (values) this.#store.add(id, Resident.of(values, node.dtype));
      else if (isOffered)
        this.#store.add(
          id,
          Resident.offered(node, (into) => this.#host.fetch(id, into)),
        );
    });
    return inputs.map(({ id }) => id).filter((id) => !this.#store.find(id));
  }

  async #deliver(job: Id, results: Resident[], { ids, persists, spare }: Delivery): Promise<HostArray[]> {
    const handOver = (result: Resident, i: number): HostArray | Promise<HostArray> =>
      (result.bytes >= LEAST_BYTES_LENT && result.share()) || result.download(i === 0 ? spare : undefined);
    try {
      const values = persists ? [] : await allDownloaded(results.map(handOver));
      if (values.some(isShared))
        this.#loans.set(
          job,
          results.map((result) => result.hold()),
        );
      for (const [i, id] of ids?.entries() ?? []) this.#store.add(id, results[i].hold(), persists);
      return values;
    } finally {
      releaseAll(results);
    }
  }
}

/** Notes a device's failure, and tells whether another attempt could go better. */
function learnFrom(error: BackendError, workload: Workload, { device }: Route, { backend }: Job): boolean {
  if (error instanceof DeviceLostError) {
    // What was lost may have been an input's device, which says nothing of this one.
    if (device.isLost) workload.lostDevices.add(device);
    if (workload.lostDevices.size < MOST_LOSSES) return true;
  }
  workload.lostDevices.clear();
  if (backend !== 'auto' || device.backend.name === 'js') return false;
  workload.failures.set(device.backend.name, `it failed on this work (${clause(error.message)})`);
  return true;
}
