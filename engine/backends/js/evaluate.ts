import { BackendError } from '../../errors/index.ts';
import {
  afterPass,
  checkFitDense,
  type HostArray,
  inOrder,
  type Node,
  outerInputsOf,
  withoutUnreadState,
} from '../../graph/index.ts';
import { finishNow, type Sliced } from '../slices.ts';
import { type PreparedLoop, prepareLoop } from './loop.ts';
import { prepare } from './prepare.ts';
import { blank, copying, dense, isDense, type Tensor } from './tensor.ts';

/** Gives the values of leaves that don't hold their own, as those of a parsed program don't. */
export type Bindings = ReadonlyMap<Node, HostArray>;

/** The reference evaluator: a node at a time, on this thread. A result may be the very storage of an input. */
export function evaluateNow(roots: readonly Node[]): HostArray[] {
  return finishNow(evaluateInSlices(roots, new Map()));
}

export function* evaluateInSlices(wanted: readonly Node[], bindings: Bindings): Sliced<HostArray[]> {
  const { roots, order } = nodesToEvaluate(afterPass('the caller', wanted));
  checkFitDense(order);
  const readers = new Map<Node, number>(roots.map((root) => [root, Infinity]));
  for (const node of order) for (const input of outerInputsOf(node)) readers.set(input, (readers.get(input) ?? 0) + 1);
  const reduced = order.filter((node) => node.kind === 'reduce').map((node) => node.inputs[0]);
  const folded = new Set(
    reduced.filter((x) => x.kind === 'map' && x.op === 'mul' && x.dtype !== 'int64' && readers.get(x) === 1),
  );

  const tensors = new Map<Node, Tensor>();
  const tensorOf = (node: Node): Tensor => tensors.get(node) as Tensor;
  const loops = new Map<Node, PreparedLoop>();
  const workOf = (node: Node): number => (node.kind === 'loop' ? node.steps * node.inputs.length : 1);
  const allWork = order.reduce((total, node) => total + workOf(node), 0);
  let workDone = 0;

  for (const node of order) {
    if (folded.has(node)) continue;
    const inputs = node.kind === 'reduce' && folded.has(node.inputs[0]) ? node.inputs[0].inputs : outerInputsOf(node);
    if (node.kind === 'data' || bindings.has(node)) {
      tensors.set(node, dense(valuesOf(node, bindings), node.shape));
    } else if (node.kind === 'loop') {
      const loop = prepareLoop(node, tensorOf);
      loops.set(node, loop);
      for (const fraction of loop.run()) yield (workDone + fraction * workOf(node)) / allWork;
    } else if (node.kind === 'result') {
      tensors.set(node, (loops.get(node.inputs[0]) as PreparedLoop).results[node.position]);
    } else {
      const { tensor, action } = prepare(node, inputs.map(tensorOf));
      action?.();
      tensors.set(node, tensor);
      if (action) yield workDone / allWork;
    }
    workDone += workOf(node);
    for (const input of inputs) {
      const left = (readers.get(input) as number) - 1;
      readers.set(input, left);
      if (left > 0) continue;
      tensors.delete(input);
      loops.delete(input);
    }
  }
  return roots.map((root) => flatten(root, tensorOf(root)));
}

function nodesToEvaluate(wanted: readonly Node[]): { roots: readonly Node[]; order: Node[] } {
  const order = inOrder(wanted, outerInputsOf);
  if (!order.some((node) => node.kind === 'loop')) return { roots: wanted, order };
  const roots = withoutUnreadState(wanted);
  return { roots, order: inOrder(roots, outerInputsOf) };
}

function valuesOf(node: Node, bindings: Bindings): HostArray {
  const values = bindings.get(node) ?? (node.kind === 'data' ? node.source.values : undefined);
  if (values) return values;
  throw new BackendError('These values are on the device alone, after persist(). Await compute() or data() first.');
}

function flatten(node: Node, tensor: Tensor): HostArray {
  if (isDense(tensor)) return tensor.values;
  const flat = blank(node);
  copying(tensor, flat)();
  return flat.values;
}
