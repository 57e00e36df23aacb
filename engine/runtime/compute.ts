import { transfer } from 'comlink';
import { evaluateNow } from '../backends/js/index.ts';
import { OrdinateError } from '../errors/index.ts';
import { type DataNode, data, type HostArray, inOrder, type Node, toCall } from '../graph/index.ts';
import { adopt, newId } from './client/residency.ts';
import { submit, throwIfAborted } from './client/submit.ts';
import { isTiny } from './cost.ts';
import { type Explanation, isShared } from './protocol.ts';
import { backendOf, type ComputeOptions } from './settings.ts';

export interface ReadOptions extends ComputeOptions {
  /** Receives the values. The caller has checked its type and length. */
  into?: HostArray;
}

const isOnHost = (node: Node): boolean => node.kind === 'data' && node.source.values !== undefined;
const isPersisted = (node: Node): boolean => node.kind === 'data' && !isOnHost(node);
const owned = (values: HostArray): HostArray => (isShared(values) ? values.slice() : values);

/** Evaluates on this thread. The values may be an input's own, so they are not to be written to. */
export function evaluateSync(roots: readonly Node[]): HostArray[] {
  if (inOrder(roots).some(isPersisted)) {
    throw new OrdinateError(
      'This array depends on values that persist() left on the device, so it cannot be read synchronously. ' +
        'Use `await a.compute()` first, or `await a.data()`.',
    );
  }
  return evaluateNow(roots);
}

function staysHere(roots: readonly Node[], options: ComputeOptions): boolean {
  const backend = backendOf(options);
  if (backend !== 'auto' && backend !== 'js') return false;
  return isTiny(roots) && !inOrder(roots).some(isPersisted);
}

function evaluateHere(roots: readonly Node[], { signal, onProgress }: ComputeOptions): HostArray[] {
  throwIfAborted(signal);
  const results = evaluateNow(roots);
  onProgress?.(1);
  return results;
}

/** Gives the values on the host. The device keeps its copy for a while, in case they are the next call's input. */
export async function evaluate(roots: readonly Node[], options: ComputeOptions = {}): Promise<DataNode[]> {
  const wanted = [...new Set(roots.filter((root) => !isOnHost(root)))];
  const results =
    staysHere(wanted, options) || wanted.length === 0
      ? evaluateHere(wanted, options).map((values, i) => data(values, wanted[i].shape, wanted[i].dtype))
      : await keep(wanted, options, false);
  const byRoot = new Map<Node, DataNode>(wanted.map((root, i) => [root, results[i]]));
  return roots.map((root) => byRoot.get(root) ?? (root as DataNode));
}

/** Leaves the values on the device alone. */
export const persist = (roots: readonly Node[], options: ComputeOptions = {}): Promise<DataNode[]> =>
  keep(roots, options, true);

async function keep(roots: readonly Node[], options: ComputeOptions, persists: boolean): Promise<DataNode[]> {
  const ids = roots.map(newId);
  return submit<HostArray[], DataNode[]>(toCall(roots), options, {
    send: (engine, job) => engine.run(job, { ids, persists }),
    receive: (results, connection) =>
      roots.map((root, i) => adopt(root, ids[i], connection, results[i] && owned(results[i]))),
  });
}

/** The memory that the last `into` was filled from. It goes to the worker and back, so that neither side allocates. */
let shuttle: WeakRef<HostArray> | undefined;

/** Gives values that the caller owns. */
export async function read(root: Node, options: ReadOptions = {}): Promise<HostArray> {
  const { into, signal } = options;
  if (staysHere([root], options) || isOnHost(root)) {
    const [values] = evaluateHere([root], options);
    into?.set(values);
    return into ?? values.slice();
  }
  return submit<HostArray[], HostArray>(toCall([root]), options, {
    send(engine, job) {
      const spare = shuttle?.deref();
      if (!into || spare?.constructor !== into.constructor || spare.length !== into.length) return engine.run(job, {});
      shuttle = undefined;
      return engine.run(job, transfer({ spare }, [spare.buffer]));
    },
    receive([values]) {
      throwIfAborted(signal);
      if (!into) return owned(values);
      into.set(values);
      if (!isShared(values)) shuttle = new WeakRef(values);
      return into;
    },
  });
}

/** Tells where the work would run. It compiles the work, and runs none of it. */
export async function explain(roots: readonly Node[], options: ComputeOptions = {}): Promise<Explanation> {
  if (staysHere(roots, options)) {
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
