import { transfer } from 'comlink';
import { OrdinateError } from '../errors/index.ts';
import {
  type Call,
  copyOfValues,
  type DataNode,
  data,
  type HostArray,
  type Node,
  sizeOf,
  toCall,
} from '../graph/index.ts';
import { Remainder } from './client/kept.ts';
import { Landing } from './client/landing.ts';
import { adopt, newId, readsPersisted } from './client/residency.ts';
import { submit, throwIfAborted } from './client/submit.ts';
import { isTiny } from './cost.ts';
import { type Explanation, isShared } from './protocol.ts';
import { backendOf, type ComputeOptions } from './settings.ts';

export { keptFor, stillToEvaluate } from './client/kept.ts';

export interface ReadOptions extends ComputeOptions {
  /** Receives the values. The caller has checked its type and length. */
  into?: HostArray;
}

/** A larger result is never tiny work, which spares looking at its graph. */
const LARGEST_HERE = 2 ** 17;

const isOnHost = (node: Node): boolean => node.kind === 'data' && node.source.values !== undefined;

/** Evaluates on this thread. The values may be an input's own, so they are not to be written to. */
export function evaluateSync(roots: readonly Node[]): HostArray[] {
  const remainder = new Remainder(roots);
  if (readsPersisted(remainder.roots)) {
    throw new OrdinateError(
      'This array depends on values that persist() left on the device, so it cannot be read synchronously. ' +
        'Use `await a.compute()` first, or `await a.data()`.',
    );
  }
  return remainder.evaluate();
}

/** What is left to do, if that is so little that this thread should do it. */
function workForHere(roots: readonly Node[], options: ComputeOptions): Remainder | undefined {
  const backend = backendOf(options);
  if (!roots.every(isOnHost) && backend !== 'auto' && backend !== 'js') return undefined;
  if (roots.some((root) => !isOnHost(root) && sizeOf(root.shape) > LARGEST_HERE)) return undefined;
  const remainder = new Remainder(roots);
  return isTiny(remainder.roots) && !readsPersisted(remainder.roots) ? remainder : undefined;
}

function evaluateHere(work: Remainder, { signal, onProgress }: ComputeOptions): HostArray[] {
  throwIfAborted(signal);
  const results = work.evaluate();
  onProgress?.(1);
  return results;
}

/** Gives the values on the host. The device keeps its copy for a while, in case they are the next call's input. */
export async function evaluate(roots: readonly Node[], options: ComputeOptions = {}): Promise<DataNode[]> {
  const wanted = [...new Set(roots.filter((root) => !isOnHost(root)))];
  const work = workForHere(wanted, options);
  const results = work
    ? evaluateHere(work, options).map((values, i) => data(values, wanted[i].shape, wanted[i].dtype))
    : await evaluateCall(toCall(wanted), wanted, options);
  const byRoot = new Map<Node, DataNode>(wanted.map((root, i) => [root, results[i]]));
  return roots.map((root) => byRoot.get(root) ?? (root as DataNode));
}

/** Leaves the values on the device alone. */
export const persist = async (roots: readonly Node[], options: ComputeOptions = {}): Promise<DataNode[]> =>
  evaluateCall(toCall(roots), roots, options, true);

/** Has the engine evaluate a call, whose results have the shapes and dtypes of `roots`. */
export async function evaluateCall(
  call: Call,
  roots: readonly Node[],
  options: ComputeOptions,
  persists = false,
): Promise<DataNode[]> {
  const ids = roots.map(newId);
  const landing = new Landing(persists ? [] : roots);
  return submit<HostArray[], DataNode[]>(call, options, {
    send: (engine, job) => landing.prepareDuring(engine.run(job, { ids, persists })),
    receive: (results, connection) =>
      roots.map((root, i) => adopt(root, ids[i], connection, results[i] && landing.own(results[i], i))),
  });
}

/** The memory that the last `into` was filled from. It goes to the worker and back, so that neither side allocates. */
let shuttle: WeakRef<HostArray> | undefined;

/** Gives values that the caller owns. */
export async function read(root: Node, options: ReadOptions = {}): Promise<HostArray> {
  const { into, signal } = options;
  const work = workForHere([root], options);
  if (work) {
    const [values] = evaluateHere(work, options);
    into?.set(values);
    return into ?? copyOfValues(values);
  }
  const landing = new Landing([root]);
  return submit<HostArray[], HostArray>(toCall([root]), options, {
    send(engine, job) {
      if (!into) return landing.prepareDuring(engine.run(job, {}));
      const spare = shuttle?.deref();
      if (spare?.constructor !== into.constructor || spare.length !== into.length) return engine.run(job, {});
      shuttle = undefined;
      return engine.run(job, transfer({ spare }, [spare.buffer]));
    },
    receive([values]) {
      throwIfAborted(signal);
      if (!into) return landing.own(values, 0);
      into.set(values);
      if (!isShared(values)) shuttle = new WeakRef(values);
      return into;
    },
  });
}

/** Tells where the work would run. It compiles the work, and runs none of it. */
export async function explain(roots: readonly Node[], options: ComputeOptions = {}): Promise<Explanation> {
  if (['auto', 'js'].includes(backendOf(options)) && workForHere(roots, options)) {
    const reason = 'The work is so small that js does it on the calling thread sooner than it could reach the worker.';
    return { backend: 'js', reason, kernels: [] };
  }
  return submit<Explanation, Explanation>(toCall(roots), options, {
    send: (engine, job) => engine.explain(job),
    receive: (explanation, { whyNoWorker }) =>
      whyNoWorker
        ? { ...explanation, reason: `${explanation.reason} It runs on the calling thread: ${whyNoWorker}.` }
        : explanation,
  });
}
