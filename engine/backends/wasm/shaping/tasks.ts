import {
  apply,
  argument,
  copiesAt,
  type Expr,
  extentOf,
  int,
  type Kernel,
  LANE,
  LANES,
  linear,
  newCounter,
  plus,
  replace,
  serialLoop,
  sumInBlocks,
  times,
  unflatten,
  type Variable,
} from '../../../compiler/index.ts';
import { range, sizeOf } from '../../../graph/index.ts';
import { inTiles, isTransposed, streamsAlong } from './locality.ts';
import { segmentsOf } from './segments.ts';
import { speculatingNoNaN } from './speculation.ts';
import { reloadingParams, timeLoopsOf } from './time-loops.ts';
import { BAND, copiesFor, isLatencyBound, sharesLoads } from './unrolling.ts';
import { chooseVectorAxis } from './vector-axis.ts';
import { vectoriseReductions } from './vector-reductions.ts';

const COST_OF_A_TASK = 20_000;
const SLIGHT_COST = 4000;
const VALUES_FOR_A_COPY = 32;
/** Fewer results than this can wait in registers until all are known. */
const MOST_RESULTS_HELD = 4;

/** A kernel's work, in loops and vectors. */
export interface Shaped {
  readonly effects: readonly Expr[];
  /** A faster form, for data with no NaN. */
  readonly speculative?: readonly Expr[];
  readonly storesEarly?: boolean;
}

/** One loop over tasks, from argument `from` up to `to`. Threads and slices of time share those out. */
export interface Tasks extends Shaped {
  readonly count: number;
}

/** How the innermost of the counters is walked: `copies` vectors of `lanes` values at a time. */
interface Stride {
  readonly lanes: number;
  readonly copies: number;
}

/** A kernel as rows, one for each value of the `outer` counters, which lie `along` one more. */
interface Rows {
  readonly outer: readonly Variable[];
  readonly along: Variable;
  readonly stride: Stride;
  readonly effects: readonly Expr[];
}

export function shapeIntoTasks(kernel: Kernel): Tasks {
  const { outer, along, stride, effects } = shapeIntoRows(kernel);
  const rows = sizeOf(outer.map(extentOf));
  const wanted = timeLoopsOf(effects).length > 0 ? Infinity : Math.ceil(kernel.cost / rows / COST_OF_A_TASK);
  const tiles = Math.max(1, Math.min(wanted, Math.floor(extentOf(along) / (stride.lanes * stride.copies))));
  const task = newCounter(rows * tiles);
  const index = unflatten(task, [...outer.map(extentOf), tiles]);
  const ofRow = replace(
    effects,
    outer.map((counter, i) => [counter, index[i]]),
  );
  const walk = walkAlong(ofRow, along, stride, index[outer.length], tiles);
  const all = [serialLoop({ counter: task, from: argument('from'), to: argument('to'), effects: walk })];
  return { count: rows * tiles, effects: all, speculative: speculatingNoNaN(all) };
}

/** Whether a kernel takes about a microsecond, and gives the same bits without SIMD. */
export const isSlight = ({ isStraight, cost }: Kernel): boolean => isStraight && cost <= SLIGHT_COST;

/** One task of plain loops, for a slight kernel that runs once. Vectors would take far longer to compile than they save. */
export function shapePlainly({ counters, effects }: Kernel): Tasks {
  return { count: 1, effects: nested(counters, effects), storesEarly: true };
}

const nested = (counters: readonly Variable[], effects: readonly Expr[]): readonly Expr[] =>
  counters.reduceRight((inner, counter) => [serialLoop({ counter, effects: inner })], effects);

/** All of a kernel's work as one call, for a loop in blocks. */
export function shapeWhole(kernel: Kernel): Shaped {
  const storesEarly = kernel.effects.length > MOST_RESULTS_HELD;
  const { counters } = kernel;
  // Most kernels of a model with many scalars are straight code, for one member or one vector of them.
  const isOneVector = counters.length === 1 && extentOf(counters[0]) === LANES && !kernel.diverges;
  if ((counters.length === 0 || isOneVector) && kernel.isStraight) {
    return { effects: isOneVector ? replace(kernel.effects, [[counters[0], LANE]]) : kernel.effects, storesEarly };
  }
  if (isLatencyBound(kernel)) {
    const pair = newCounter(extentOf(counters[0]) / 2);
    const rows = [0, 1].map((row) => linear([[pair, 2]], row));
    const both = copiesAt(replace(kernel.effects, [[counters[1], LANE]]), counters[0], rows);
    return { effects: pair.max > 0 ? [serialLoop({ counter: pair, effects: both })] : both };
  }
  const { outer, along, stride, effects } = shapeIntoRows(kernel);
  const all = nested(outer, walkAlong(effects, along, stride, int(0), 1));
  return { effects: all, speculative: speculatingNoNaN(all), storesEarly };
}

function shapeIntoRows(kernel: Kernel): Rows {
  const axis = chooseVectorAxis(kernel);
  const counters = kernel.counters.length > 0 ? kernel.counters : [newCounter(1)];
  const position = typeof axis === 'object' ? counters.indexOf(axis) : counters.length - 1;
  const along = counters[position];
  const outer = counters.slice(0, position);
  const lanes = typeof axis === 'object' ? LANES : 1;

  let effects = kernel.effects;
  let copies = 1;
  if (axis === 'reductions') {
    const accumulators = copiesFor(effects, { streams: false });
    copies = sharesLoads(effects, along) ? Math.min(BAND, accumulators) : 1;
    effects = vectoriseReductions(effects, Math.min(4, Math.floor(accumulators / copies)));
  } else if (axis) {
    // A band may do a row twice, which a kernel that adds to memory can't.
    const shared = kernel.diverges ? -1 : outer.findLastIndex((counter) => sharesLoads(effects, counter));
    if (shared >= 0 && copiesFor(effects, { streams: false }) >= BAND)
      [outer[shared], effects] = inBands(effects, outer[shared]);
    copies = copiesFor(effects, { streams: shared < 0 && streamsAlong(kernel, axis) });
    // Copies are code to compile, which a short row that is light work never repays.
    if (kernel.isStraight) copies = Math.max(1, Math.min(copies, Math.floor(extentOf(axis) / VALUES_FOR_A_COPY)));
    else effects = reloadingParams(effects, axis);
  }
  effects = sumInBlocks(effects);
  const crossing =
    lanes > 1 && !kernel.diverges ? outer.findLastIndex((counter) => isTransposed(effects, counter, along)) : -1;
  if (crossing >= 0) [outer[crossing], effects] = inTiles(effects, outer[crossing]);
  for (const counter of counters.slice(position + 1).reverse()) effects = [serialLoop({ counter, effects })];
  return { outer, along, stride: { lanes, copies }, effects };
}

/** Takes several rows at once. A last band that is short does its last row again, which writes the same values. */
function inBands(effects: readonly Expr[], counter: Variable): [Variable, Expr[]] {
  const band = newCounter(Math.ceil(extentOf(counter) / BAND));
  const rows = range(BAND).map((row) => apply('minimum', linear([[band, BAND]], row), counter.max));
  return [band, copiesAt(effects, counter, rows)];
}

/** Loops over one tile of a row: in each segment, whole blocks first, then a narrower one, then single values. */
function walkAlong(effects: readonly Expr[], counter: Variable, widest: Stride, tile: Expr, tiles: number): Expr[] {
  return segmentsOf(effects, counter).flatMap(({ start, length }) => {
    const vectorsLeft = Math.floor(length / widest.lanes) % widest.copies;
    const strides = [widest, { ...widest, copies: vectorsLeft || 1 }, { lanes: 1, copies: 1 }];
    let done = 0;
    return strides.flatMap(({ lanes, copies }) => {
      const width = lanes * copies;
      const trips = Math.floor((length - done) / width);
      if (trips === 0) return [];
      const trip = newCounter(trips);
      const first = linear(
        [
          [trip, width],
          [LANE, lanes > 1 ? 1 : 0],
        ],
        start + done,
      );
      done += trips * width;
      const body = copiesAt(
        effects,
        counter,
        range(copies).map((copy) => plus(first, copy * lanes)),
      );
      const share = Math.ceil(trips / tiles);
      const from = times(tile, share);
      if (trips === 1 && tiles === 1) return body;
      return [serialLoop({ counter: trip, from, to: apply('minimum', plus(from, share), int(trips)), effects: body })];
    });
  });
}
