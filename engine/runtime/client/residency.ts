import { ArgumentError, DeviceLostError } from '../../errors/index.ts';
import {
  copyOfValues,
  type DataNode,
  fromSource,
  type HostArray,
  inOrder,
  type Node,
  type Source,
} from '../../graph/index.ts';
import { bytesOf } from '../cost.ts';
import type { Id, Input } from '../protocol.ts';
import { type Connection, connected } from './connection.ts';

/** What the client knows of the engine's copy of an array. The engine may have evicted it, and then asks again. */
interface Residence {
  readonly id: Id;
  holder: Connection | undefined;
  /**
   * The collector doesn't feel memory held by a worker or a GPU, so it would be in no hurry to free a persisted array.
   * These bytes, which are never touched and so take no real memory, stand for it.
   */
  readonly ballast?: ArrayBuffer;
}

const MOST_BALLAST = 2 ** 26;
/** A smaller array is copied sooner than the engine could ask for it. */
const LEAST_BYTES_OFFERED = 2 ** 22;
const FLUSH_MS = 20;

const residences = new WeakMap<Source, Residence>();
let collector: FinalizationRegistry<Id> | undefined;
let released: Id[] = [];
let flushTimer: ReturnType<typeof setTimeout> | undefined;
let lastId = 0;
let isAnyPersisted = false;

export const newId = (): Id => ++lastId;

function settle(source: Source, residence: Residence): Residence {
  residences.set(source, residence);
  collector ??= new FinalizationRegistry(release);
  collector.register(source, residence.id);
  return residence;
}

/** The node for a result that the engine holds under `id`, on the device alone if there are no `values`. */
export function adopt(root: Node, id: Id, holder: Connection, values?: HostArray): DataNode {
  const source = { values };
  isAnyPersisted ||= !values;
  const ballast = values ? undefined : new ArrayBuffer(Math.min(bytesOf(root), MOST_BALLAST));
  settle(source, { id, holder, ballast });
  return fromSource(source, root.shape, root.dtype);
}

export const isDeviceOnly = (node: Node): boolean => node.kind === 'data' && !node.source.values;

export const readsPersisted = (roots: readonly Node[]): boolean => isAnyPersisted && inOrder(roots).some(isDeviceOnly);

/** Names an array to the engine, with a copy or an offer of its values if the engine may lack them. The copy can be transferred. */
export function inputFor({ source }: DataNode, connection: Connection, isMissing: (id: Id) => boolean): Input {
  const known = residences.get(source);
  if (known?.holder === connection && !isMissing(known.id)) return { id: known.id };
  if (!source.values) {
    if (!known) throw new ArgumentError('This persisted array has been disposed of, so its values are gone.');
    throw new DeviceLostError(
      'The values of a persisted array were lost with the GPU device or the worker that held them. ' +
        'Compute it again; compute() keeps a copy that outlives the device, where persist() does not.',
    );
  }
  const residence = known ?? settle(source, { id: newId(), holder: undefined });
  residence.holder = connection;
  const { id } = residence;
  return source.values.byteLength < LEAST_BYTES_OFFERED
    ? { id, values: copyOfValues(source.values) }
    : { id, isOffered: true };
}

/** Frees the device's copy of an array now, rather than when the array is collected. */
export function dispose({ source }: DataNode): void {
  const residence = residences.get(source);
  if (!residence) return;
  residences.delete(source);
  release(residence.id);
}

/** Releases travel with the next job, or soon by themselves. */
export function release(id: Id): void {
  released.push(id);
  if (flushTimer !== undefined) return;
  flushTimer = setTimeout(flushReleases, FLUSH_MS);
  flushTimer.unref?.();
}

export function takeReleases(): Id[] {
  const ids = released;
  released = [];
  return ids;
}

export function flushReleases(): void {
  clearTimeout(flushTimer);
  flushTimer = undefined;
  const ids = takeReleases();
  if (ids.length > 0) connected()?.tell((engine) => engine.release(ids));
}
