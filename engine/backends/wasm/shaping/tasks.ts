import {
  allExprs,
  allOfKind,
  apply,
  argument,
  copiesAt,
  costOfExpr,
  type Expr,
  extentOf,
  int,
  isBounded,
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
import { isWide, range, sizeOf } from '../../../graph/index.ts';
import { segmentsOf } from './segments.ts';
import { chooseVectorAxis } from './vector-axis.ts';
import { vectoriseReductions } from './vector-reductions.ts';

/** Of the 16 vector registers of x86-64, these may hold accumulators and state. */
const STATE_REGISTERS = 8;
const MOST_UNROLLED_INSTRUCTIONS = 1200;
const SHARED_ROWS = 4;
const COST_OF_A_TASK = 20_000;

/** A kernel as one loop over tasks, from argument `from` up to `to`. Threads and slices of time share those out. */
export interface Tasks {
  readonly count: number;
  readonly effects: readonly Expr[];
}

/** How the innermost of the counters is walked: `copies` vectors of `lanes` values at a time. */
interface Stride {
  readonly lanes: number;
  readonly copies: number;
}

export function shapeIntoTasks(kernel: Kernel): Tasks {
  const axis = chooseVectorAxis(kernel);
  const counters = kernel.counters.length > 0 ? kernel.counters : [newCounter(1)];
  const position = typeof axis === 'object' ? counters.indexOf(axis) : counters.length - 1;
  const along = counters[position];
  const outer = counters.slice(0, position);
  const lanes = typeof axis === 'object' ? LANES : 1;

  let copies = axis ? copiesThatFit(kernel.effects) : 1;
  let effects = kernel.effects;
  if (axis === 'reductions') {
    const rows = sharesLoads(effects, along) ? Math.min(SHARED_ROWS, copies) : 1;
    effects = vectoriseReductions(effects, Math.min(4, copies / rows));
    copies = rows;
  }
  effects = sumInBlocks(effects);
  const shared =
    lanes > 1 && copies >= SHARED_ROWS ? outer.findLastIndex((counter) => sharesLoads(effects, counter)) : -1;
  if (shared >= 0) {
    [outer[shared], effects] = inBands(effects, outer[shared]);
    copies /= SHARED_ROWS;
  }
  for (const counter of counters.slice(position + 1).reverse()) effects = [serialLoop({ counter, effects })];

  const rows = sizeOf(outer.map(extentOf));
  const holdsTimeLoop = allOfKind(effects, 'loop').some((loop) => !isBounded(loop.counter));
  const wanted = holdsTimeLoop ? Infinity : Math.ceil(kernel.cost / rows / COST_OF_A_TASK);
  const tiles = Math.max(1, Math.min(wanted, Math.floor(extentOf(along) / (lanes * copies))));
  const task = newCounter(rows * tiles);
  const index = unflatten(task, [...outer.map(extentOf), tiles]);
  const ofRow = replace(
    effects,
    outer.map((counter, i) => [counter, index[i]]),
  );
  const walk = walkAlong(ofRow, along, { lanes, copies }, index[outer.length], tiles);
  return {
    count: rows * tiles,
    effects: [serialLoop({ counter: task, from: argument('from'), to: argument('to'), effects: walk })],
  };
}

/** How many independent copies of the work hide the latency of its loops, and still fit the registers. */
function copiesThatFit(effects: readonly Expr[]): number {
  const exprs = allExprs(effects);
  const states = exprs.flatMap((expr): readonly Expr[] =>
    expr.kind === 'loop' ? expr.variables : expr.kind === 'reduce' ? [expr] : [],
  );
  const registers = states.reduce((total, state) => total + (isWide(state.dtype) ? 2 : 1), 0);
  const instructions = exprs.reduce((total, expr) => total + costOfExpr(expr), 0);
  const wanted = registers > 0 ? STATE_REGISTERS / registers : Math.min(4, 64 / instructions);
  return 2 ** Math.max(0, Math.floor(Math.log2(Math.min(1.5 * wanted, MOST_UNROLLED_INSTRUCTIONS / instructions))));
}

/** Whether a reduction loads something that neighbours along `counter` all need, as in a matrix product. */
function sharesLoads(effects: readonly Expr[], counter: Variable): boolean {
  if (extentOf(counter) < SHARED_ROWS) return false;
  return allOfKind(effects, 'reduce').some(
    (reduction) =>
      reduction.free.includes(counter) &&
      allOfKind(reduction.args, 'load').some(({ free }) => free.includes(reduction.counter) && !free.includes(counter)),
  );
}

/** Takes several rows at once. A last band that is short does its last row again, which writes the same values. */
function inBands(effects: readonly Expr[], counter: Variable): [Variable, Expr[]] {
  const band = newCounter(Math.ceil(extentOf(counter) / SHARED_ROWS));
  const rows = range(SHARED_ROWS).map((row) => apply('minimum', linear([[band, SHARED_ROWS]], row), counter.max));
  return [band, copiesAt(effects, counter, rows)];
}

/** Loops over one tile of a row: in each segment, whole blocks first, then single vectors, then single values. */
function walkAlong(effects: readonly Expr[], counter: Variable, widest: Stride, tile: Expr, tiles: number): Expr[] {
  const strides = [widest, { ...widest, copies: 1 }, { lanes: 1, copies: 1 }];
  return segmentsOf(effects, counter).flatMap(({ start, length }) => {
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
      return [serialLoop({ counter: trip, from, to: apply('minimum', plus(from, share), int(trips)), effects: body })];
    });
  });
}
