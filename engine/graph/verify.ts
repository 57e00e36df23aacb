import { invariant } from './check.ts';
import { isFloat } from './dtype.ts';
import { partsOf, variablesOf } from './loop.ts';
import type { AxisMap, LoopNode, MapNode, Node } from './node.ts';
import { rowOf } from './ops/index.ts';
import { type Shape, sameShape, sizeOf } from './shape.ts';
import { inOrder } from './walk.ts';

/** Whether a node is what its constructor would have made of its inputs. */
type Rule<N extends Node> = (node: N, ...inputs: Node[]) => boolean;

const alike = (a: Node, b: Node): boolean => a.dtype === b.dtype && sameShape(a.shape, b.shape);
const isSingle = ({ shape }: Node): boolean => shape.length === 0;
const hasAxis = ({ shape }: Node, axis: number): boolean => Number.isInteger(axis) && axis >= 0 && axis < shape.length;

/** Each shape is 0-d or of the result's rank, and together they give the result its lengths. */
function broadcastTo(result: Shape, shapes: readonly Shape[]): boolean {
  const ranked = shapes.filter((shape) => shape.length > 0);
  const fits = (shape: Shape): boolean =>
    shape.length === result.length && shape.every((length, axis) => length === 1 || length === result[axis]);
  return ranked.every(fits) && result.every((length, axis) => ranked.some((shape) => shape[axis] === length));
}

/** There is a start for each place along the axis, and one for its end. */
const areStarts = (starts: Node, { shape }: Pick<Node, 'shape'>, axis: number): boolean =>
  starts.dtype === 'int32' && starts.shape.length === shape.length && starts.shape[axis] === shape[axis] + 1;

function isSoundMap({ op, dtype, shape, inputs }: MapNode): boolean {
  const { arity, rule } = rowOf(op);
  const values = rule === 'select' ? inputs.slice(1) : inputs;
  return (
    inputs.length === arity &&
    values.every((input) => input.dtype === values[0].dtype) &&
    dtype === (rule === 'compare' ? 'bool' : values[0].dtype) &&
    (rule !== 'select' || inputs[0].dtype === 'bool') &&
    (rule !== 'float' || isFloat(dtype)) &&
    broadcastTo(
      shape,
      inputs.map((input) => input.shape),
    )
  );
}

function staysInside({ axis, start, step, wraps }: AxisMap, shape: Shape, length: number): boolean {
  if (axis >= shape.length) return false;
  const count = axis < 0 ? 1 : shape[axis];
  const isInside = (position: number): boolean => position >= 0 && position < length;
  if (sizeOf(shape) === 0) return true;
  return isInside(start) && (wraps ? step === 1 && count <= length : isInside(start + step * (count - 1)));
}

function isSoundLoop(node: LoopNode): boolean {
  const parts = partsOf(node);
  const isPosition = (x: Node): boolean => x.dtype === 'int32' && isSingle(x);
  const spreadsTo = ({ shape }: Node, value: Node): boolean =>
    shape.length === value.shape.length && shape.every((length, axis) => length === 1 || length === value.shape[axis]);
  return (
    (!parts.while || parts.while.dtype === 'bool') &&
    variablesOf(parts).every((variable) => variable.kind === 'variable') &&
    [parts.index, parts.start].every(isPosition) &&
    parts.carries.every(({ variable, initial, next }) => alike(variable, initial) && alike(variable, next)) &&
    parts.tapes.every(
      ({ variable, initial, row, value, when }) =>
        alike(variable, initial) &&
        alike(value, { ...variable, shape: variable.shape.slice(1) }) &&
        row.dtype === 'int32' &&
        when.dtype === 'bool' &&
        [row, when].every((x) => isSingle(x) || spreadsTo(x, value)),
    )
  );
}

const RULES: { [N in Node as N['kind']]: Rule<N> } = {
  data: ({ source: { values }, shape }) => !values || values.length === sizeOf(shape),
  scalar: isSingle,
  literal: isSingle,
  iota: ({ dtype, shape }) => dtype === 'int32' && shape.length === 1,
  variable: () => true,
  map: isSoundMap,
  cast: ({ shape }, x) => sameShape(shape, x.shape),
  view: ({ dtype, shape, maps }, x) =>
    dtype === x.dtype &&
    maps.length === x.shape.length &&
    maps.every((map, axis) => staysInside(map, shape, x.shape[axis])),
  reshape: ({ dtype, shape }, x) => dtype === x.dtype && sizeOf(shape) === sizeOf(x.shape),
  concat: (node) =>
    hasAxis(node, node.axis) &&
    node.inputs.reduce((length, part) => length + part.shape[node.axis], 0) === node.shape[node.axis] &&
    node.inputs.every((part) => alike(node, { ...part, shape: part.shape.with(node.axis, node.shape[node.axis]) })),
  gather: ({ dtype, shape, axis }, source, positions, starts) =>
    dtype === source.dtype &&
    (!starts || areStarts(starts, source, axis)) &&
    positions.dtype === 'int32' &&
    hasAxis(source, axis) &&
    positions.shape.length === source.shape.length &&
    broadcastTo(shape, [source.shape.with(axis, 1), positions.shape]),
  scatter: ({ dtype, shape, axis, isMax }, values, positions, starts) =>
    (!isMax || (isFloat(dtype) && !starts)) &&
    (!starts || areStarts(starts, { shape }, axis)) &&
    dtype === values.dtype &&
    dtype !== 'bool' &&
    positions.dtype === 'int32' &&
    hasAxis(values, axis) &&
    sameShape(positions.shape, values.shape) &&
    sameShape(shape, values.shape.with(axis, shape[axis])),
  reduce: ({ dtype, shape, axes }, x) =>
    dtype === x.dtype &&
    axes.every((axis, i) => hasAxis(x, axis) && (i === 0 || axis > axes[i - 1])) &&
    sameShape(
      shape,
      x.shape.filter((_, axis) => !axes.includes(axis)),
    ),
  scan: (node, x) => alike(node, x) && hasAxis(x, node.axis),
  argsort: ({ dtype, shape, axis }, x, ranks = x) =>
    dtype === 'int32' &&
    hasAxis(x, axis) &&
    sameShape(shape, ranks.shape) &&
    sameShape(shape.with(axis, x.shape[axis]), x.shape),
  loop: isSoundLoop,
  result(node, source) {
    if (source.kind !== 'loop') return false;
    const { carries, tapes } = partsOf(source);
    const state = carries[node.position] ?? tapes[node.position - carries.length];
    return state !== undefined && alike(node, state.variable);
  },
};

/** Nodes never change, so each is checked once. */
const sound = new WeakSet<Node>();

const describe = ({ kind, dtype, shape }: Node): string => `${kind} ${dtype}[${shape}]`;

/** Throws an `InvariantError` that names `pass` unless every node's shape and dtype follow from its inputs'. */
export function verifyGraph(pass: string, roots: readonly Node[]): void {
  for (const node of inOrder(roots, (x) => (sound.has(x) ? [] : x.inputs))) {
    if (sound.has(node)) continue;
    const hasLengths = node.shape.every((length) => Number.isInteger(length) && length >= 0);
    if (!hasLengths || !(RULES[node.kind] as Rule<Node>)(node, ...node.inputs.slice(0, 3))) {
      invariant(false, `${pass} made a ${describe(node)} of ${node.inputs.slice(0, 5).map(describe).join(', ')}`);
    }
    sound.add(node);
  }
}

/** Hands on what a pass made. Where the environment has `ORDINATE_VERIFY=1`, as in the tests, it is verified first. */
export function afterPass<Roots extends readonly Node[]>(pass: string, roots: Roots): Roots {
  if (globalThis.process?.env?.ORDINATE_VERIFY === '1') verifyGraph(pass, roots);
  return roots;
}
