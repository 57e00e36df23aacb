import { type GatherNode, isFloat, type Node, type ScatterNode, sizeOf } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  constant,
  type Expr,
  finalValue,
  flatten,
  int,
  keptExact,
  linear,
  load,
  minus,
  newBuffer,
  newCounter,
  newVariable,
  plus,
  reduceOver,
  serialLoop,
  store,
  times,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import type { Kernel } from '../plan.ts';
import type { Target } from '../target.ts';
import { finishKernel, spaceOf } from './kernel.ts';
import { broadcastIndex, type Index, Lowering, type Reader } from './lower.ts';
import { splitReductions } from './split.ts';

/** On a CPU, how many neighbouring lines one item takes together: enough to use whole cache lines. */
const LINES_IN_A_BLOCK = 64;
/** More copies of the result than there are likely to be threads would only take longer to add up. */
const MOST_CPU_ITEMS = 8;
/** The share of a mask that is taken to be true, for want of knowing. */
const TYPICAL_ACTIVITY = 1 / 16;

/** Each place is added to by one item, in order, so no atomics are needed and the result is repeatable. */
export function scatterKernels(node: ScatterNode, out: Buffer, read: Reader, target: Target): Kernel[] {
  const [values, , starts] = node.inputs;
  if (sizeOf(values.shape) === 0) return [clearing(out, node)];
  if (starts && node.dtype !== 'int64') return [bySegments(node, out, new Lowering(target.device, read))];
  const gate = target.device === 'cpu' && !node.isMax ? gateOf(values, node.axis) : undefined;
  return gate ? [clearing(out, node), byEvents(node, gate, out, read, target)] : byChunks(node, out, read, target);
}

function clearing(out: Buffer, { isMax }: ScatterNode): Kernel {
  const { counters, index } = spaceOf([out.length]);
  return finishKernel({
    name: 'clear',
    counters,
    effects: [store(out, index[0], constant(isMax ? NaN : 0, out.dtype))],
  });
}

const greaterOf = (old: Expr, value: Expr): Expr =>
  apply('where', apply('or', apply('lt', old, value), apply('isnan', old)), value, old);

/** `after` is the counter of the innermost loop. */
function addTo(out: Buffer, place: Expr, value: Expr, after: Variable): Expr {
  if (out.dtype !== 'int64') return store(out, place, value, { adds: true });
  return store(out, place, keptExact(apply('add', load(out, place, after), value)));
}

/** The lines along a scatter's axis, shared among items that can't run in SIMD lanes. */
interface Lines {
  readonly counters: readonly Variable[];
  /** Picks one line; its place along the axis is yet to be filled in. */
  readonly index: Index;
  eachOf(effect: Expr): Expr;
}

function linesOf({ shape, axis }: ScatterNode): Lines {
  const inner = shape.slice(axis + 1);
  const block = Math.min(sizeOf(inner), LINES_IN_A_BLOCK);
  const { counters, index } = spaceOf([...shape.slice(0, axis), Math.ceil(sizeOf(inner) / block)]);
  const [first, within] = [times(index[axis], block), newCounter(block)];
  const to = apply('minimum', minus(int(sizeOf(inner)), first), block);
  return {
    counters,
    index: [...index, ...unflatten(plus(first, within), inner)],
    eachOf: (effect) => (block === 1 ? effect : serialLoop({ counter: within, to, effects: [effect] })),
  };
}

/** How many values of a line one item adds. Where lines are few, each is cut into chunks with a result of their own. */
export function chunkLengthOf({ inputs: [values], shape, axis, dtype }: ScatterNode, target: Target): number {
  const count = values.shape[axis];
  const lines = sizeOf(shape.with(axis, 1));
  if (dtype === 'int64') return count;
  if (target.device === 'gpu') {
    return Math.min(
      count,
      Math.max(shape[axis], target.shortestChunk, Math.ceil((count * lines) / target.parallelItems)),
    );
  }
  const block = Math.min(sizeOf(shape.slice(axis + 1)), LINES_IN_A_BLOCK);
  const shortest = Math.max(8 * shape[axis], (4 * target.shortestChunk) / block);
  const chunks = Math.floor(Math.min(count / shortest, (MOST_CPU_ITEMS * block) / lines));
  return Math.ceil(count / Math.max(1, chunks));
}

function byChunks(node: ScatterNode, out: Buffer, read: Reader, target: Target): Kernel[] {
  const {
    inputs: [values, positions],
    axis,
    shape,
    dtype,
  } = node;
  const lowering = new Lowering(target.device, read);
  const length = chunkLengthOf(node, target);
  const count = Math.ceil(values.shape[axis] / length);
  const partials = count > 1 ? newBuffer(dtype, count * out.length) : out;
  const [chunks, lines, counter] = [spaceOf([count]), spaceOf(shape.with(axis, 1)), newCounter(length)];
  const [chunk] = chunks.index;
  const first = times(chunk, length);
  const from = lines.index.with(axis, plus(first, counter));
  const place = flatten([chunk, ...lines.index.with(axis, lowering.at(positions, from))], [count, ...shape]);
  const value = lowering.at(values, from);
  const add = node.isMax
    ? store(partials, place, greaterOf(load(partials, place, counter), value))
    : addTo(partials, place, value, counter);
  const to = apply('minimum', minus(int(values.shape[axis]), first), length);
  const effects = [serialLoop({ counter, to, effects: [add] })];
  const adding = finishKernel({
    name: 'scatter',
    counters: [...chunks.counters, ...lines.counters],
    effects,
    diverges: true,
  });
  return [clearing(partials, node), adding, ...(count > 1 ? totalling(node, partials, out, target) : [])];
}

function totalling({ isMax, dtype }: ScatterNode, partials: Buffer, out: Buffer, target: Target): Kernel[] {
  const { counters, index } = spaceOf([out.length]);
  const chunk = newCounter(partials.length / out.length);
  const partial = load(partials, plus(linear([[chunk, out.length]]), index[0]));
  const variable = newVariable(dtype);
  const greatest = (): Expr =>
    serialLoop({
      counter: chunk,
      states: [{ variable, initial: constant(NaN, dtype), next: greaterOf(variable, partial) }],
    });
  const total = isMax ? finalValue(greatest(), 0) : reduceOver('sum', chunk, partial);
  return splitReductions({ name: 'scatter totals', counters, effects: [store(out, index[0], total)] }, target).map(
    finishKernel,
  );
}

/** The values from `starts` at one position up to those of the next. */
function segmentAt(starts: Node, index: Index, axis: number, lowering: Lowering): { from: Expr; to: Expr } {
  const [from, to] = [0, 1].map((step) =>
    lowering.at(starts, broadcastIndex(starts, index.with(axis, plus(index[axis], step)))),
  );
  return { from, to };
}

/** Where the positions ascend, each place sums a run of values by itself. */
function bySegments(
  { inputs: [values, , starts], axis, shape, dtype }: ScatterNode,
  out: Buffer,
  lowering: Lowering,
): Kernel {
  const { counters, index } = spaceOf(shape);
  const [counter, variable] = [newCounter(values.shape[axis]), newVariable(dtype)];
  const next = apply('add', variable, lowering.at(values, index.with(axis, counter)));
  const sum = serialLoop({
    counter,
    ...segmentAt(starts, index, axis, lowering),
    states: [{ variable, initial: constant(0, dtype), next }],
  });
  const effects = [store(out, flatten(index, shape), finalValue(sum, 0))];
  const kernel = finishKernel({ name: 'segment sums', counters, effects, diverges: true });
  // The count took each segment to hold all the values.
  return { ...kernel, cost: kernel.cost / shape[axis] + out.length };
}

/** A gather of ascending positions, where `values` are zero if it is: the cells that may fire, in a sparse product. */
function gateOf(values: Node, axis: number, dropsNaN = false, depth = 0): GatherNode | undefined {
  const { inputs } = values;
  if (values.kind === 'gather') return values.axis === axis && inputs[2] ? values : undefined;
  if (depth > 8) return undefined;
  const among = (factors: readonly Node[], drops = dropsNaN): GatherNode | undefined => {
    const gates = factors.flatMap((factor) => gateOf(factor, axis, drops, depth + 1) ?? []);
    return gates.find(isOfMask) ?? gates[0];
  };
  if (values.kind === 'cast') return among(inputs, dropsNaN && isFloat(values.dtype));
  if (values.kind !== 'map') return undefined;
  const [first, second, third] = inputs;
  // Zero times infinity is NaN, so a plain product of floats will do only where NaN is then dropped.
  const keepsZero = dropsNaN || !isFloat(values.dtype);
  if (values.op === 'chain' || values.op === 'neg' || (values.op === 'mul' && keepsZero)) return among(inputs);
  if (values.op === 'div' && keepsZero) return among([first]);
  const isZero = (x: Node): boolean => x.kind === 'literal' && x.value === 0;
  if (values.op === 'where' && isZero(third)) return among([first, second]);
  if (values.op !== 'where' || !isZero(second)) return undefined;
  return among([third], dropsNaN || (first.kind === 'map' && first.op === 'isnan' && first.inputs[0] === third));
}

function isOfMask({ inputs: [source] }: GatherNode): boolean {
  let node = source;
  while (node.dtype !== 'bool' && (node.kind === 'view' || node.kind === 'cast')) [node] = node.inputs;
  return node.dtype === 'bool';
}

/** Visits the values of only those rows of the gate's source that aren't zero. */
function byEvents(node: ScatterNode, gate: GatherNode, out: Buffer, read: Reader, target: Target): Kernel {
  const {
    inputs: [values, positions],
    axis,
    shape,
  } = node;
  const [source, , starts] = gate.inputs;
  const lines = linesOf(node);
  const [row, entry] = [newCounter(source.shape[axis]), newCounter(values.shape[axis])];
  const ofRow = (index: Index): Expr => lowering.at(source, broadcastIndex(source, index.with(axis, row)));
  const lowering: Lowering = new Lowering(target.device, (x, index) =>
    x === gate && index[axis] === entry ? ofRow(index) : read(x, index),
  );

  const at = lines.index.with(axis, entry);
  const add = addTo(
    out,
    flatten(lines.index.with(axis, lowering.at(positions, at)), shape),
    lowering.at(values, at),
    entry,
  );
  const { from, to } = segmentAt(starts, lines.index.with(axis, row), axis, lowering);
  const fires = source.dtype === 'bool' ? ofRow(at) : apply('ne', ofRow(at), 0);
  const follow = serialLoop({ counter: entry, from, to: apply('where', fires, to, from), effects: [add] });
  const effects = [serialLoop({ counter: row, effects: [lines.eachOf(follow)] })];
  const kernel = finishKernel({ name: 'scatter by events', counters: lines.counters, effects, diverges: true });
  const looking = 4 * sizeOf(shape.with(axis, source.shape[axis]));
  return { ...kernel, cost: looking + (kernel.cost / source.shape[axis]) * (isOfMask(gate) ? TYPICAL_ACTIVITY : 1) };
}
