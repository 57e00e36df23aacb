import { RecentlyUsed } from '../../backends/recently-used.ts';
import type { Id } from '../protocol.ts';
import type { Resident } from './resident.ts';

/** Most results are only read by the caller, so those that no job has used get this share of the budget. */
const SHARE_FOR_RESULTS = 1 / 8;
/** And they stay for this many jobs, after which a loop of calls finds their memory free, and touches no new pages. */
const JOBS_FOR_RESULTS = 12;

/**
 * The arrays that stay in the engine between jobs. The client releases them as they are collected, but that may come
 * late, so all that it could send again are also held to a budget.
 */
export class Store {
  readonly #residents = new Map<Id, Resident>();
  readonly #inputs = new RecentlyUsed<Id, true>();
  readonly #results = new RecentlyUsed<Id, true>();
  readonly #persisted = new Set<Id>();
  /** The results of each of the latest jobs that kept any, oldest first. */
  readonly #latest: (readonly Id[])[] = [];

  find(id: Id): Resident | undefined {
    if (this.#residents.get(id)?.isLost) this.release(id);
    return this.#residents.get(id);
  }

  isPersisted(id: Id): boolean {
    return this.#persisted.has(id);
  }

  /** Takes over the caller's hold on the array. */
  add(id: Id, resident: Resident, persists = false): void {
    this.release(id);
    this.#residents.set(id, resident);
    if (persists) this.#persisted.add(id);
    else this.#results.set(id, true, resident.bytes);
  }

  /** Notes a job's inputs as the latest used, then evicts down to the budget, but nothing of that job's. */
  settle(inputs: readonly Id[], results: readonly Id[], budget: number): void {
    for (const id of inputs) {
      const resident = this.#residents.get(id);
      if (!resident || this.#persisted.has(id)) continue;
      this.#results.take(id);
      this.#inputs.set(id, true, resident.bytes);
    }
    if (results.length > 0) this.#latest.push(results);
    for (const id of this.#latest.splice(0, this.#latest.length - JOBS_FOR_RESULTS).flat())
      if (this.#results.take(id)) this.release(id);
    const spared = new Set([...inputs, ...results]);
    for (const id of this.#inputs.trim(budget * (1 - SHARE_FOR_RESULTS), spared)) this.release(id);
    for (const id of this.#results.trim(budget * SHARE_FOR_RESULTS, spared)) this.release(id);
  }

  /** Drops an array unless it is persisted. */
  evict(id: Id): void {
    if (!this.#persisted.has(id)) this.release(id);
  }

  release(id: Id): void {
    this.#residents.get(id)?.release();
    this.#residents.delete(id);
    this.#inputs.take(id);
    this.#results.take(id);
    this.#persisted.delete(id);
  }
}
