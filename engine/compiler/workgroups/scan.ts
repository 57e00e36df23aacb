/** Running totals that the threads of a workgroup share: each runs through a few terms, then learns what came before. */

import { type Reduction, range } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  combine,
  combinerOf,
  divide,
  type Expr,
  extentOf,
  flatten,
  identity,
  int,
  knownValue,
  load,
  loopParts,
  newBuffer,
  newCounter,
  newVariable,
  plus,
  reduceOver,
  remainder,
  replace,
  replaceIn,
  serialLoop,
  store,
  strideOf,
  times,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import { finishKernel } from '../kernels/kernel.ts';
import type { Kernel } from '../plan.ts';
import { upToNeighbour } from './subgroups.ts';
import {
  countersAt,
  type GpuTarget,
  GROUP_SIZE,
  type GroupKernel,
  groupKernel,
  itemsOf,
  powerOfTwoAbove,
  WARP,
  type Work,
  within,
  work,
} from './workgroup.ts';

const TERMS_A_THREAD = 8;
/** One thread is quicker than several along a line shorter than this. */
const SHORTEST_LINE = 64;
/** Without subgroups, a thread reads the totals of up to this many neighbours from memory. */
const NEIGHBOURS = 16;

/** For each value of `lines`, the running total of `term` along `counter`, stored at `place`. */
export interface Scan {
  readonly op: Reduction;
  readonly lines: readonly Variable[];
  readonly counter: Variable;
  readonly term: Expr;
  readonly out: Buffer;
  readonly place: Expr;
}

/** Recognises a kernel whose items each run through a whole line. */
export function findScan({ counters, effects: [loop, another] }: Kernel): Scan | undefined {
  if (loop?.kind !== 'loop' || another || loop.variables.length !== 1) return undefined;
  const { counter, from, to, again, states, effects } = loopParts(loop);
  const [{ variable, initial, next }] = states;
  const op = (['sum', 'prod', 'min', 'max'] as const).find(
    (each) => next.kind === 'op' && next.op === combinerOf(each, next.dtype) && next.args[0] === variable,
  );
  const isWhole = knownValue(from) === 0 && knownValue(to) === extentOf(counter) && knownValue(again) === 1;
  const [write] = effects;
  if (!op || !isWhole || effects.length !== 1 || write.kind !== 'store' || write.adds) return undefined;
  const [place, value, when] = write.args;
  const isPlain = value === next && knownValue(when) === 1 && !next.args[1].free.includes(variable);
  if (!isPlain || knownValue(initial) !== knownValue(identity(op, next.dtype))) return undefined;
  return { op, lines: counters, counter, term: next.args[1], out: write.buffer, place };
}

/**
 * A line that is longer than one group's tile takes three steps: the totals of its tiles, a scan of those, and the tiles.
 * Gives `undefined` where one thread a line does as well.
 */
export function scanKernels(scan: Scan, target: GpuTarget): Kernel[] | undefined {
  const { op, lines, counter, term, place } = scan;
  const [count, length] = [itemsOf(lines), extentOf(counter)];
  const isAlongMemory = strideOf(place, counter) === 1;
  if (length < SHORTEST_LINE || (!isAlongMemory && count >= target.parallelItems)) return undefined;
  const most = isAlongMemory ? GROUP_SIZE : GROUP_SIZE / Math.min(powerOfTwoAbove(count), WARP);
  const lanes = Math.min(most, powerOfTwoAbove(length / TERMS_A_THREAD));
  const layout = { lanes, rows: Math.min(count, GROUP_SIZE / lanes), isAlongMemory };
  const span = lanes * TERMS_A_THREAD;
  if (length <= span) return [tileKernel(scan, layout, () => identity(op, term.dtype), target)];

  // No tile comes after the last, which is also the only one that may be short.
  const [tile, inTile] = [newCounter(Math.ceil(length / span) - 1), newCounter(span)];
  const counters = isAlongMemory ? [...lines, tile] : [tile, ...lines];
  const own = flatten(counters, counters.map(extentOf));
  const [totals, running] = [0, 1].map(() => newBuffer(term.dtype, itemsOf(counters)));
  const ofTile = reduceOver(op, inTile, replaceIn(term, counter, plus(times(tile, span), inTile)));
  const variable = newVariable(term.dtype);
  const state = { variable, initial: identity(op, term.dtype), next: combine(op, variable, load(totals, own)) };
  const through = serialLoop({ counter: tile, states: [state], effects: [store(running, own, state.next)] });
  const before = (at: Expr): Expr => {
    const previous = load(running, replaceIn(own, tile, apply('maximum', plus(at, -1), 0)));
    return apply('where', apply('eq', at, 0), identity(op, term.dtype), previous);
  };
  const needed = counters.filter((each) => extentOf(each) > 1);
  const first = (to: Buffer): Kernel =>
    finishKernel({ name: 'scan totals', counters: needed, effects: [store(to, own, ofTile)] });
  const last = tileKernel(scan, layout, before, target);
  if (extentOf(tile) === 1) return [first(running), last];
  return [first(totals), finishKernel({ name: 'scan', counters: lines, effects: [through] }), last];
}

/** A group takes `rows` lines, with `lanes` threads on each. */
interface Layout {
  readonly rows: number;
  readonly lanes: number;
  readonly isAlongMemory: boolean;
}

/** `before` gives the total of a line's earlier tiles. */
function tileKernel(scan: Scan, layout: Layout, before: (tile: Expr) => Expr, target: GpuTarget): GroupKernel {
  const { op, lines, counter, term, out, place } = scan;
  const { rows, lanes, isAlongMemory } = layout;
  const [span, size, nothing] = [lanes * TERMS_A_THREAD, rows * lanes, identity(op, term.dtype)];
  const shape = [Math.ceil(itemsOf(lines) / rows), Math.ceil(extentOf(counter) / span)];
  const group = newCounter(shape[0] * shape[1]);
  const [block, tile] = unflatten(group, shape);
  const hasSubgroups = isAlongMemory && target.subgroupSize > 1;
  const run = Math.min(lanes, hasSubgroups ? target.subgroupSize : NEIGHBOURS);
  // An unused value follows each thread's, so that neighbouring threads read different banks of memory.
  const shared = [TERMS_A_THREAD + 1, 1, 1].map((each) => newBuffer(term.dtype, size * each));
  const [values, inRun, earlier] = shared;

  const phase = (width: number, effectsAt: (row: Expr, column: Expr) => Expr[]): Work =>
    work(rows * width, (item) => {
      const [row, column] = isAlongMemory ? unflatten(item, [rows, width]) : unflatten(item, [width, rows]).reverse();
      return effectsAt(row, column);
    });
  const threadAt = (row: Expr, lane: Expr): Expr =>
    isAlongMemory ? plus(times(row, lanes), lane) : plus(times(lane, rows), row);
  const slot = (row: Expr, lane: Expr, i: Expr): Expr => plus(times(threadAt(row, lane), TERMS_A_THREAD + 1), i);
  const elementAt = (row: Expr, column: Expr) => {
    const line = within(plus(times(block, rows), row), itemsOf(lines));
    const position = within(plus(times(tile, span), column), extentOf(counter));
    const [lane, i] = unflatten(column, [lanes, TERMS_A_THREAD]);
    const at = (expr: Expr): Expr => replace([expr], [...countersAt(lines, line.place), [counter, position.place]])[0];
    return { lane, at, slot: slot(row, lane, i), isInside: apply('and', line.isInside, position.isInside) };
  };
  /** The total of the first `count` of `most` values. */
  const totalOf = (most: number, count: Expr, valueAt: (i: Expr) => Expr): Expr => {
    const i = newCounter(most);
    return reduceOver(op, i, apply('where', apply('lt', i, count), valueAt(i), nothing));
  };

  // Past a line's end its last term is repeated, which changes only totals that nobody stores.
  const fetch = phase(span, (row, column) => {
    const element = elementAt(row, column);
    return [store(values, element.slot, element.at(term))];
  });
  const own = phase(lanes, (row, lane) => {
    let total: Expr | undefined;
    const stores = range(TERMS_A_THREAD).map((i) => {
      const value = load(values, slot(row, lane, int(i)));
      total = total ? combine(op, total, value) : value;
      return store(values, slot(row, lane, int(i)), total);
    });
    if (!hasSubgroups) return stores;
    return [...stores, store(inRun, threadAt(row, lane), upToNeighbour(op, total as Expr, remainder(lane, run), run))];
  });
  const neighbours = phase(lanes, (row, lane) => {
    const ofLane = (i: Expr): Expr =>
      load(values, slot(row, plus(times(divide(lane, run), run), i), int(TERMS_A_THREAD - 1)));
    return [store(inRun, threadAt(row, lane), totalOf(run, plus(remainder(lane, run), 1), ofLane))];
  });
  const starts = phase(lanes, (row, lane) => {
    const ofRun = (i: Expr): Expr => load(inRun, threadAt(row, plus(times(i, run), run - 1)));
    const previous = load(inRun, threadAt(row, apply('maximum', plus(lane, -1), 0)));
    const inOwnRun = apply('where', apply('eq', remainder(lane, run), 0), nothing, previous);
    const ofRuns = lanes > run ? combine(op, totalOf(lanes / run, divide(lane, run), ofRun), inOwnRun) : inOwnRun;
    return [store(earlier, threadAt(row, lane), combine(op, elementAt(row, int(0)).at(before(tile)), ofRuns))];
  });
  const finish = phase(span, (row, column) => {
    const element = elementAt(row, column);
    const total = combine(op, load(earlier, threadAt(row, element.lane)), load(values, element.slot));
    return [store(out, element.at(place), total, { when: element.isInside })];
  });
  const phases = [fetch, own, ...(hasSubgroups ? [] : [neighbours]), starts, finish];
  return groupKernel('scan', { group, size, shared, phases }) as GroupKernel;
}
