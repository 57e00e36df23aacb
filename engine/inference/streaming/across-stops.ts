/** What relates a stream's stops to each other, worked out from a memory as the stops go by. */
import {
  broadcast,
  COMBINER,
  cast,
  data,
  identityOf,
  inOrder,
  literal,
  map,
  mapIn,
  type Node,
  type ReduceNode,
  type Reduction,
  range,
  reduce,
  reshape,
  type ScanNode,
  sizeOf,
  substitute,
  take,
} from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import type { ExtendedLoop, Memory } from './extended-loop.ts';
import { int, placeIn, type Stream } from './streams.ts';

/** The longest lag, in steps, that is bridged by handing a row from carry to carry. */
const LONGEST_DELAY = 4;
/** Up to this many values, a float32 sum keeps each stop's term and adds them in a tree, which is the most exact. */
const MOST_TERMS_KEPT = 2 ** 22;

const identityLike = (op: Reduction, { shape, dtype }: Node): Node =>
  broadcast(literal(identityOf(op, dtype), dtype), shape);

/** A term that changes nothing at the indices that the stream passes over. */
const covered = (loop: ExtendedLoop, stream: Stream, op: Reduction, term: Node): Node =>
  mapIn(term.dtype)('where', placeIn(stream, loop.index).covers, term, identityOf(op, term.dtype));

const folded = (loop: ExtendedLoop, op: Reduction, term: Node): Memory =>
  loop.remember(identityLike(op, term), (before) => map(COMBINER[op], before, term));

/** Memories that combine to the terms so far. A float32 sum goes by blocks, lest small terms be lost in a large total. */
function running(loop: ExtendedLoop, stream: Stream, op: Reduction, given: Node): Memory[] {
  const term = covered(loop, stream, op, given);
  if (op !== 'sum' || term.dtype !== 'float32') return [folded(loop, op, term)];
  const f = mapIn('float32');
  const blockLength = 2 ** Math.round(Math.log2(stream.count * stream.step) / 2);
  const begins = int('eq', int('and', loop.index, blockLength - 1), 0);
  const block = loop.remember(identityLike(op, term), (before) => f('add', f('where', begins, 0, before), term));
  return [block, folded(loop, op, f('where', begins, block.before, 0))];
}

const combined = (op: Reduction, parts: readonly Node[]): Node => parts.reduce((a, b) => map(COMBINER[op], a, b));

/** A reduction whose axes include time. */
export function accumulate(loop: ExtendedLoop, stream: Stream, node: ReduceNode, pass: number): Node {
  const { op, dtype, shape } = node;
  const term = reduce(op, stream.row, node.axes, node);
  if (op === 'sum' && dtype === 'float32' && stream.count * sizeOf(shape) <= MOST_TERMS_KEPT) {
    return reduce(op, loop.record({ ...stream, axis: 0, row: reshape(term, [1, ...shape]) }, pass), [0]);
  }
  const finals = running(loop, stream, op, term).map((memory) => loop.lastOf(memory, pass));
  return combined(op, finals);
}

/** Running sums or products along time. */
export function scanned(loop: ExtendedLoop, stream: Stream, { op }: ScanNode): Stream {
  const parts = running(loop, stream, op, stream.row).map(({ after }) => after);
  return { ...stream, row: combined(op, parts) };
}

/** Holds the streams that start earlier back, so that they meet the last one, as the two sides of a `diff` must. */
export function inStep(loop: ExtendedLoop, streams: readonly (Stream | undefined)[]): (Stream | undefined)[] {
  const first = Math.max(...streams.map((stream) => stream?.first ?? 0));
  const delayed = (row: Node): Node => loop.remember(identityLike('sum', row), () => row).before;
  return streams.map((stream) =>
    stream && stream.first < first && first - stream.first <= LONGEST_DELAY
      ? { ...stream, first, row: range(first - stream.first).reduce(delayed, stream.row) }
      : stream,
  );
}

/** A comparison of some values with their own extreme over time, as in `labelofmax`. */
export interface Peak {
  /** The comparison at one stop. */
  readonly isAtPeak: Node;
  readonly values: Node;
  readonly extreme: ReduceNode;
}

/** The reduction, if `node` tests its first input for being the least or greatest along `axis`. */
export function extremeComparedIn(node: Node, axis: number): ReduceNode | undefined {
  const [values, restored] = node.inputs;
  if (
    node.kind !== 'map' ||
    node.op !== 'eq' ||
    restored.shape.some((n, i) => n !== (i === axis ? 1 : values.shape[i]))
  )
    return undefined;
  const isInPlace =
    restored.kind === 'view' &&
    restored.maps.every(
      (map, i) => restored.inputs[0].shape[i] === 1 || (map.axis === i + +(i >= axis) && map.step === 1 && !map.wraps),
    );
  const best = isInPlace ? restored.inputs[0] : restored;
  const isOver = (x: Node | undefined): x is ReduceNode => x?.kind === 'reduce' && `${x.axes}` === `${axis}`;
  const operandOf = (x: Node | undefined, op: string): Node | undefined =>
    x?.kind === 'map' && x.op === op ? x.inputs[0] : undefined;
  // An extreme that skips NaN is made NaN where no value is known, and then nothing equals it in any case.
  const isKnown = operandOf(best, 'where');
  const marksGaps =
    isOver(isKnown) && isKnown.op === 'max' && operandOf(operandOf(isKnown.inputs[0], 'not'), 'isnan') === values;
  const extreme = marksGaps && best.inputs[2].kind === 'literal' ? best.inputs[1] : best;
  const isRestored = isInPlace || best.shape.length === 0;
  return isRestored && isOver(extreme) && extreme.inputs[0] === values && ['min', 'max'].includes(extreme.op)
    ? extreme
    : undefined;
}

/**
 * A reduction over time of terms that ask whether their stop is the peak, in the one pass that also finds the peak. It
 * goes by the peak so far. When that is beaten, it starts again from a second memory, in which no stop was the peak.
 */
export function accumulateAtPeak(loop: ExtendedLoop, stream: Stream, peak: Peak, node: ReduceNode): Node {
  const { isAtPeak, values, extreme } = peak;
  const best = folded(loop, extreme.op, covered(loop, stream, extreme.op, reduce(extreme.op, values, [], extreme)));
  const termIf = (answer: Node): Node => {
    const [row] = substitute([stream.row], new Map([[isAtPeak, broadcast(answer, isAtPeak.shape)]]));
    return covered(loop, stream, node.op, reduce(node.op, row, [], node));
  };
  const without = folded(loop, node.op, termIf(literal(0, 'bool')));
  const total = loop.remember(identityLike(node.op, stream.row), (before) => {
    const past = map('where', map('eq', best.after, best.before), before, without.before);
    return map(COMBINER[node.op], past, termIf(map('eq', values, best.after)));
  });
  return reshape(loop.lastOf(total, 0), node.shape);
}

/** A selection of stops that are known now, from a recording of those alone. */
export function fewStops(loop: ExtendedLoop, stream: Stream, node: Node, pass: number): Node | undefined {
  const { axis } = stream;
  if (node.kind === 'view' && node.maps[axis].step === 0) {
    const time = node.maps[axis];
    const inputs = [recordAt(loop, stream, [time.start], pass)];
    return { ...node, inputs, maps: node.maps.with(axis, { ...time, start: 0 }) };
  }
  if (node.kind !== 'gather' || node.axis !== axis) return undefined;
  const isKnown = (x: Node): boolean =>
    x.kind !== 'variable' && x.kind !== 'loop' && (x.kind !== 'data' || !!x.source.values);
  const positions = node.inputs[1];
  if (sizeOf(node.shape) === 0 || !inOrder([positions]).every(isKnown)) return undefined;
  const [wanted] = evaluateSync([positions]);
  const stops = [...new Set(wanted)].sort((a, b) => a - b);
  const rows = new Map(stops.map((stop, row) => [stop, row]));
  const moved = Int32Array.from(wanted, (stop) => rows.get(stop) as number);
  return { ...node, inputs: [recordAt(loop, stream, stops, pass), data(moved, positions.shape, 'int32')] };
}

/** Records the stops at these ascending positions. A memory counts those that have passed. */
function recordAt(loop: ExtendedLoop, stream: Stream, positions: readonly number[], pass: number): Node {
  const indices = Int32Array.from([...positions.map((position) => stream.first + stream.step * position), -1]);
  const table = data(indices, [indices.length], 'int32');
  const isDue = (passed: Node): Node => int('eq', take(table, 0, passed), loop.index);
  const { before } = loop.remember(literal(0, 'int32'), (passed) => int('add', passed, cast(isDue(passed), 'int32')));
  return loop.write(stream, pass, positions.length, before, isDue(before));
}
