import { isFloat, sizeOf } from '../../graph/index.ts';
import {
  allExprs,
  allOfKind,
  combine,
  type Expr,
  type ExprOf,
  extentOf,
  flatten,
  int,
  linear,
  load,
  newBuffer,
  plus,
  reduceOver,
  replaceIn,
  store,
  strideOf,
  transform,
  type Variable,
} from '../ir/index.ts';
import type { Target } from '../target.ts';
import { derivedCounters } from './collapse.ts';
import type { Draft } from './kernel.ts';

type Reduce = ExprOf<'reduce'>;

/** A reduction as `ofChunk` for each value of `chunk`, and a way to finish it from those. */
interface Chunked {
  readonly chunk: Variable;
  readonly ofChunk: Expr;
  finish(ofEachChunk: Expr): Expr;
}

function inChunks(
  { op, counter, args: [term] }: Reduce,
  length: number,
  interleaved: boolean,
  derive: ReturnType<typeof derivedCounters>,
): Chunked {
  const chunks = Math.floor(extentOf(counter) / length);
  const left = extentOf(counter) - chunks * length;
  const over = (role: string, extent: number, positionOf: (within: Expr) => Expr): Expr => {
    const within = derive(counter, role, extent);
    return reduceOver(op, within, replaceIn(term, counter, positionOf(extent === 1 ? int(0) : within)));
  };
  const chunk = derive(counter, 'chunk', chunks);
  const [chunkStep, withinStep] = interleaved ? [1, chunks] : [length, 1];
  return {
    chunk,
    ofChunk: over('within', length, (within) =>
      linear([
        [chunk, chunkStep],
        [within, withinStep],
      ]),
    ),
    finish(ofEachChunk) {
      const whole = reduceOver(op, chunk, ofEachChunk);
      return left === 0
        ? whole
        : combine(
            op,
            whole,
            over('left', left, (within) => plus(within, chunks * length)),
          );
    },
  };
}

/** Adds long runs of floats in blocks, and the blocks in blocks, so that rounding grows with the logarithm. */
export function sumInBlocks(effects: readonly Expr[], block = 128): Expr[] {
  const derive = derivedCounters();
  const isLongSum = (expr: Expr): expr is Reduce =>
    expr.kind === 'reduce' && expr.op === 'sum' && isFloat(expr.dtype) && extentOf(expr.counter) >= 2 * block;
  let result = [...effects];
  while (allExprs(result).some(isLongSum)) {
    result = transform(result, (expr) => {
      if (!isLongSum(expr)) return expr;
      const { ofChunk, finish } = inChunks(expr, block, false, derive);
      return finish(ofChunk);
    });
  }
  return result;
}

/** How many terms a reduction has, those of the reductions inside it included. */
function termCountOf(reduction: Reduce): number {
  const inner = allOfKind(reduction.args, 'reduce').filter((x) => x.free.includes(reduction.counter));
  return extentOf(reduction.counter) * Math.max(1, ...inner.map(termCountOf));
}

/**
 * Where a kernel has long reductions and too few items to fill the device, a kernel before it reduces chunks side by
 * side. The chunks depend on the target alone, so results don't depend on the number of threads.
 */
export function splitReductions(draft: Draft, target: Target): Draft[] {
  const items = sizeOf(draft.counters.map(extentOf));
  if (target.hasWorkgroups || 2 * items > target.parallelItems) return [draft];
  const derive = derivedCounters();
  const partials = new Map<string, { counters: Variable[]; effects: Expr[] }>();
  const isOutermost = (expr: Reduce): boolean => expr.free.every((x) => draft.counters.includes(x));

  const effects = transform(draft.effects, (expr) => {
    if (expr.kind !== 'reduce' || !isOutermost(expr)) return expr;
    const extent = extentOf(expr.counter);
    const wanted = Math.min(extent, target.parallelItems / items, termCountOf(expr) / target.shortestChunk);
    if (wanted < 2) return expr;
    // A power of two leaves nothing over in the commonest sizes, and keeps chunks aligned.
    const length = Math.min(2 ** Math.ceil(Math.log2(extent / wanted)), Math.floor(extent / 2));
    const isAlongMemory = allOfKind(expr.args, 'load').some((x) => strideOf(x.args[0], expr.counter) === 1);
    const { chunk, ofChunk, finish } = inChunks(expr, length, isAlongMemory && target.interleavesChunks, derive);
    const kept = draft.counters.filter((counter) => expr.free.includes(counter));
    const counters = isAlongMemory ? [...kept, chunk] : [chunk, ...kept];
    const buffer = newBuffer(expr.dtype, sizeOf(counters.map(extentOf)));
    const place = flatten(counters, counters.map(extentOf));
    const key = `${counters.map((counter) => counter.id)}`;
    if (!partials.has(key)) partials.set(key, { counters, effects: [] });
    partials.get(key)?.effects.push(store(buffer, place, ofChunk));
    return finish(load(buffer, place));
  });

  if (partials.size === 0) return [draft];
  const drafts = [...partials.values()].map((partial) => ({ ...partial, name: `${draft.name} in chunks` }));
  return [...drafts, { ...draft, effects }].flatMap((part) => splitReductions(part, target));
}
