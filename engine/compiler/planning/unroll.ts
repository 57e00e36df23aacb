import {
  bodyOf,
  cast,
  concat,
  inOrder,
  type LoopBody,
  type LoopNode,
  literal,
  map,
  type Node,
  range,
  type ScanNode,
  slice,
  stepOutputsOf,
} from '../../graph/index.ts';
import { nodesIn } from '../kernels/members.ts';
import type { Target } from '../target.ts';

const MOST_STEPS = 8;
const MOST_NODES = 1000;
const LONGEST_SCAN = 16;

/**
 * The same loop with its short inner loops and scans written out, so that a small solve can stay in registers; or
 * `undefined`, if one of them is too long for that.
 */
export function unrolled(node: LoopNode, target: Target): LoopNode | undefined {
  const body = bodyOf(node);
  const inner = nodesIn(body).filter(({ kind }) => kind === 'loop' || kind === 'scan');
  if (inner.length === 0) return node;
  if (body.varying.size > MOST_NODES || !inner.every(isShort)) return undefined;
  const finals = new Map<Node, readonly Node[]>();
  const rebuilt = rewriteSteps(body, (x) => {
    if (x.kind === 'loop') finals.set(x, finalsOf(x));
    if (x.kind === 'result') return (finals.get(x.inputs[0]) as Node[])[x.position];
    return x.kind === 'scan' ? runningValues(x, target) : x;
  });
  return { ...node, inputs: node.inputs.map(rebuilt) };
}

function isShort(node: Node): boolean {
  if (node.kind === 'scan') return node.shape[node.axis] <= LONGEST_SCAN;
  const body = bodyOf(node as LoopNode);
  const isPlain = !body.while && body.tapes.length === 0 && nodesIn(body).every(({ kind }) => kind !== 'loop');
  return isPlain && body.steps <= MOST_STEPS && body.steps * body.varying.size <= MOST_NODES;
}

/** As `rewrite`, for a loop's steps alone. What they capture keeps its identity, by which the planner knows it. */
function rewriteSteps(body: LoopBody, change: (node: Node) => Node): (node: Node) => Node {
  const rebuilt = new Map<Node, Node>(body.captured.map((node) => [node, node]));
  const lookUp = (node: Node): Node => rebuilt.get(node) ?? node;
  for (const node of inOrder(stepOutputsOf(body), (x) => (rebuilt.has(x) ? [] : x.inputs))) {
    if (rebuilt.has(node)) continue;
    const inputs = node.inputs.map(lookUp);
    rebuilt.set(node, change(inputs.every((input, i) => input === node.inputs[i]) ? node : { ...node, inputs }));
  }
  return lookUp;
}

function finalsOf(node: LoopNode): Node[] {
  const body = bodyOf(node);
  const { index, start, steps, carries } = body;
  return range(steps).reduce(
    (values, step) => {
      const given = new Map<Node, Node>(carries.map(({ variable }, i) => [variable, values[i]]));
      given.set(index, map('add', start, literal(step, 'int32')));
      const rebuilt = rewriteSteps(body, (x) => given.get(x) ?? x);
      return carries.map(({ next }) => rebuilt(next));
    },
    carries.map(({ initial }) => initial),
  );
}

/** As in `scanKernels`, a CPU carries the total in float64. */
function runningValues({ op, axis, shape, dtype, inputs: [input] }: ScanNode, { device }: Target): Node {
  const terms = device === 'cpu' && dtype === 'float32' ? cast(input, 'float64') : input;
  const totals: Node[] = [];
  for (let i = 0; i < shape[axis]; i++) {
    const term = slice(terms, axis, i, 1);
    totals.push(i === 0 ? term : map(op === 'sum' ? 'add' : 'mul', totals[i - 1], term));
  }
  return totals.length > 0 ? cast(concat(totals, axis), dtype) : input;
}
