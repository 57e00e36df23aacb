/** Reductions that the threads of a workgroup share: each takes every n-th term, and a tree joins what they found. */

import { range } from '../../graph/index.ts';
import {
  allOfKind,
  apply,
  type Buffer,
  combineAll,
  divide,
  type Expr,
  type ExprOf,
  extentOf,
  identity,
  int,
  linear,
  load,
  newBuffer,
  newCounter,
  plus,
  reduceOver,
  remainder,
  replace,
  replaceIn,
  store,
  strideOf,
  times,
  transform,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import { derivedCounters } from '../kernels/collapse.ts';
import type { Draft } from '../kernels/kernel.ts';
import { acrossNeighbours } from './subgroups.ts';
import {
  countersAt,
  type GpuTarget,
  GROUP_SIZE,
  type GroupKernel,
  groupKernel,
  itemsOf,
  loadsIn,
  onlyWhen,
  powerOfTwoAbove,
  WARP,
  type Work,
  within,
  work,
} from './workgroup.ts';

export type Reduce = ExprOf<'reduce'>;

/** One thread is quicker than several over fewer terms than this. */
export const FEWEST_TERMS = 32;
/** No thread takes more terms than this, however many results there are. */
const MOST_TERMS_A_THREAD = 2 ** 14;
/** How many values a node of the tree joins. Two levels, and so two barriers, serve a whole group. */
const FAN_IN = 16;

/** How a group's threads are laid over results and terms. */
export interface Layout {
  /** The results that one group makes. */
  readonly rows: number;
  /** The threads that share each result: a power of two. */
  readonly lanes: number;
  /** Neighbouring threads take neighbouring terms; otherwise they take neighbouring results. */
  readonly isAlongMemory: boolean;
  /** So many neighbouring lanes join what they found in their subgroup, before the tree. */
  readonly neighbours: number;
}

/** The long reductions that lie inside no other. */
export function longReductionsOf({ counters, effects }: Draft): Reduce[] {
  if (effects.some((effect) => effect.kind !== 'store')) return [];
  return allOfKind(effects, 'reduce').filter(
    ({ counter, free }) => extentOf(counter) >= FEWEST_TERMS && free.every((x) => counters.includes(x)),
  );
}

/** Whether the terms of the reduction's largest operand lie side by side. */
export function runsAlongMemory({ args: [term], counter }: Reduce): boolean {
  const loads = loadsIn(term).filter(({ free }) => free.includes(counter));
  const [largest] = loads.sort((a, b) => itemsOf(b.free) - itemsOf(a.free));
  return !largest || Math.abs(strideOf(largest.args[0], counter) ?? 1) === 1;
}

/** A kernel whose groups each make a few results; `undefined` where one thread a result does as well. */
export function reductionKernel(draft: Draft, target: GpuTarget): GroupKernel | undefined {
  const [longest] = longestFirst(draft);
  const layout = longest && layoutFor(longest, itemsOf(draft.counters), target);
  if (!layout) return undefined;
  const group = newCounter(Math.ceil(itemsOf(draft.counters) / layout.rows));
  const size = layout.rows * layout.lanes;
  return groupKernel(draft.name, { group, size, ...reductionPhases(draft, layout, times(group, layout.rows)) });
}

function layoutFor(reduction: Reduce, items: number, { parallelItems, subgroupSize }: GpuTarget): Layout | undefined {
  const terms = extentOf(reduction.counter);
  const isAlongMemory = runsAlongMemory(reduction);
  const wanted = Math.max(parallelItems / items, terms / MOST_TERMS_A_THREAD, isAlongMemory ? WARP : 1);
  const most = Math.min(isAlongMemory ? GROUP_SIZE : GROUP_SIZE / Math.min(items, WARP), terms / 4);
  const lanes = Math.min(powerOfTwoAbove(wanted), 2 ** Math.floor(Math.log2(most)));
  const neighbours = isAlongMemory ? Math.min(lanes, subgroupSize) : 1;
  return lanes > 1 ? { rows: Math.min(items, GROUP_SIZE / lanes), lanes, isAlongMemory, neighbours } : undefined;
}

/** How a group of `size` threads makes all of a draft's results; `undefined` where they are enough to keep it busy. */
export function layoutInGroup(draft: Draft, size: number): Layout | undefined {
  const [longest] = longestFirst(draft);
  const rows = itemsOf(draft.counters);
  const lanes = longest ? 2 ** Math.floor(Math.log2(Math.min(size / rows, extentOf(longest.counter) / 4))) : 1;
  return lanes > 1 ? { rows, lanes, isAlongMemory: runsAlongMemory(longest), neighbours: 1 } : undefined;
}

const longestFirst = (draft: Draft): Reduce[] =>
  longReductionsOf(draft).sort((a, b) => extentOf(b.counter) - extentOf(a.counter));

/** The phases in which one group makes the draft's results from number `first` on. */
export function reductionPhases(draft: Draft, layout: Layout, first: Expr): { phases: Work[]; shared: Buffer[] } {
  const { rows, lanes, neighbours } = layout;
  const [row, lane] = [newCounter(rows), newCounter(lanes)];
  const leaves = lanes / neighbours;
  const parts = Math.ceil(leaves / FAN_IN);
  const derive = derivedCounters();
  /** A reduction that reads another's result is of a later stage. */
  const stageOf = new Map<Buffer, number>();
  const stages: { terms: Expr[]; parts: Expr[] }[] = [];
  const slot = (at: Expr, width: number): Expr =>
    layout.isAlongMemory ? plus(times(row, width), at) : plus(times(at, rows), row);

  const effects = transform(draft.effects, (expr) => {
    if (expr.kind !== 'reduce' || extentOf(expr.counter) < FEWEST_TERMS) return expr;
    if (!expr.free.every((x) => x === row || draft.counters.includes(x))) return expr;
    const stage = Math.max(-1, ...allOfKind([expr], 'load').map(({ buffer }) => stageOf.get(buffer) ?? -1)) + 1;
    stages[stage] ??= { terms: [], parts: [] };
    const keep = (stores: Expr[], width: number, value: Expr, every = 1): ((at: Expr) => Expr) => {
      const buffer = newBuffer(expr.dtype, rows * width);
      stageOf.set(buffer, stage);
      const when = apply('eq', remainder(lane, every), 0);
      stores.push(store(buffer, slot(divide(lane, every), width), value, every > 1 ? { when } : {}));
      return (at) => load(buffer, slot(at, width));
    };
    const join = (count: number, valueAt: (i: number) => Expr): Expr => combineAll(expr.op, range(count).map(valueAt));
    const share = acrossNeighbours(expr.op, shareOf(expr, lane, derive), neighbours);
    const ofLane = keep(stages[stage].terms, leaves, share, neighbours);
    if (parts === 1) return join(leaves, (i) => ofLane(int(i)));
    const joined = join(FAN_IN, (i) => ofLane(plus(lane, i * parts)));
    const ofPart = keep(stages[stage].parts, parts, joined);
    return join(parts, (i) => ofPart(int(i)));
  });

  const phase = (width: number, stores: readonly Expr[], isLast = false): Work =>
    work(rows * width, (item) => {
      const [ownRow, ownLane] = layout.isAlongMemory
        ? unflatten(item, [rows, width])
        : unflatten(item, [width, rows]).reverse();
      const { isInside, place } = within(plus(first, ownRow), itemsOf(draft.counters));
      const placed = replace(stores, [[row, ownRow], [lane, ownLane], ...countersAt(draft.counters, place)]);
      return isLast ? onlyWhen(isInside, placed) : placed;
    });
  const shares = stages.flatMap((each) => [phase(lanes, each.terms), ...(parts > 1 ? [phase(parts, each.parts)] : [])]);
  return { phases: [...shares, phase(1, effects, true)], shared: [...stageOf.keys()] };
}

/** The reduction over one lane's terms. */
function shareOf(
  { op, counter, dtype, args }: Reduce,
  lane: Variable,
  derive: ReturnType<typeof derivedCounters>,
): Expr {
  const turn = derive(counter, 'turn', Math.ceil(extentOf(counter) / extentOf(lane)));
  const position = linear([
    [turn, extentOf(lane)],
    [lane, 1],
  ]);
  const { isInside, place } = within(position, extentOf(counter));
  return reduceOver(op, turn, apply('where', isInside, replaceIn(args[0], counter, place), identity(op, dtype)));
}
