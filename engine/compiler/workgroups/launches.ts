/** Turns the launch of one kernel into launches that suit workgroups. */

import {
  allExprs,
  allOfKind,
  type Expr,
  extentOf,
  flatten,
  load,
  newBuffer,
  reduceOver,
  replace,
  store,
  transform,
  type Variable,
} from '../ir/index.ts';
import { derivedCounters } from '../kernels/collapse.ts';
import { type Draft, finishKernel } from '../kernels/kernel.ts';
import { splitReductions } from '../kernels/split.ts';
import { type Kernel, launchOf, type Step } from '../plan.ts';
import { FEWEST_TERMS, longReductionsOf, reductionKernel, runsAlongMemory } from './reduction.ts';
import { findScan, scanKernels } from './scan.ts';
import { sortSteps } from './sort.ts';
import { contractionKernel, findContraction, transposeKernel } from './tiles.ts';
import { countersAt, exchange, type GpuTarget, GROUP_SIZE, isGroupKernel, itemsOf } from './workgroup.ts';

/** Where reductions are cut into chunks for several groups: below how many results, and into chunks how short. */
const CHUNKS = {
  alongMemory: { parallelItems: 1024, shortestChunk: 16 * GROUP_SIZE },
  acrossMemory: { parallelItems: 4096, shortestChunk: 4 * GROUP_SIZE },
  contraction: { parallelItems: 2 ** 17, shortestChunk: 2 * GROUP_SIZE },
};
/** An inner reduction gets a kernel of its own only if its results take no more memory than this. */
const MOST_INNER_RESULTS = 2 ** 22;

/** The steps that do the work of one kernel. */
export function forWorkgroups(kernel: Kernel, target: GpuTarget): Step[] {
  if (kernel.library) return sortSteps(kernel.library.shape, kernel.buffers[0], kernel.buffers[1]);
  return kernelsFor(kernel, target).map(launchOf);
}

function kernelsFor(kernel: Kernel, target: GpuTarget): Kernel[] {
  if (isGroupKernel(kernel) || kernel.diverges) return [kernel];
  const scan = findScan(kernel);
  const ofScan = scan && scanKernels(scan, target);
  if (ofScan) return ofScan.flatMap((part) => kernelsFor(part, target));
  const plain = { ...target, hasWorkgroups: false };
  const effects = joinNested(kernel.effects);
  const whole = effects.every((effect, i) => effect === kernel.effects[i]) ? kernel : { ...kernel, effects };
  return withInnerApart(whole)
    .flatMap(withContractionsApart)
    .flatMap((draft) => splitReductions(draft, { ...plain, interleavesChunks: false, ...chunksFor(draft) }))
    .flatMap((draft) => {
      const grouped = contractionKernel(draft) ?? reductionKernel(draft, target) ?? transposeKernel(draft);
      if (grouped) return [grouped];
      return splitReductions(draft, plain).map((part) => (part === kernel ? kernel : finishKernel(part)));
    });
}

function chunksFor(draft: Draft): (typeof CHUNKS)[keyof typeof CHUNKS] {
  if (findContraction(draft)) return CHUNKS.contraction;
  return longReductionsOf(draft).every(runsAlongMemory) ? CHUNKS.alongMemory : CHUNKS.acrossMemory;
}

/** A reduction over several axes becomes one over all their terms, which can then be shared out evenly. */
export function joinNested(effects: readonly Expr[]): Expr[] {
  const derive = derivedCounters();
  return transform(effects, (outer) => {
    const [inner] = outer.args;
    if (outer.kind !== 'reduce' || inner.kind !== 'reduce' || inner.op !== outer.op) return outer;
    const counters = [outer.counter, inner.counter];
    if (itemsOf(counters) < FEWEST_TERMS || itemsOf(counters) >= 2 ** 30) return outer;
    const joined = derive(outer.counter, 'joined', itemsOf(counters));
    return reduceOver(outer.op, joined, replace(inner.args, countersAt(counters, joined))[0]);
  });
}

/** A long reduction inside another would fall to one thread, so a kernel before stores its results. */
function withInnerApart(draft: Draft): Draft[] {
  const outer = allOfKind(draft.effects, 'reduce').map(({ counter }) => counter);
  const known: Variable[] = [...new Set([...draft.counters, ...outer.toReversed()])];
  const before: Draft[] = [];
  const effects = transform(draft.effects, (expr) => {
    if (expr.kind !== 'reduce' || extentOf(expr.counter) < GROUP_SIZE) return expr;
    const counters = known.filter((counter) => expr.free.includes(counter));
    const isInner = counters.length === expr.free.length && counters.some((counter) => outer.includes(counter));
    if (!isInner || itemsOf(counters) > MOST_INNER_RESULTS) return expr;
    const buffer = newBuffer(expr.dtype, itemsOf(counters));
    const place = flatten(counters, counters.map(extentOf));
    before.push({ name: `${draft.name}, inner ${expr.op}`, counters, effects: [store(buffer, place, expr)] });
    return load(buffer, place);
  });
  return before.length === 0 ? [draft] : [...before, { ...draft, effects }];
}

/** A tile holds one contraction, so where a kernel has several, as a large product in blocks does, each gets a kernel. */
function withContractionsApart(draft: Draft): Draft[] {
  const { counters, name } = draft;
  const reductions = new Set<Expr>(longReductionsOf(draft));
  if (reductions.size < 2) return [draft];
  const countIn = (expr: Expr): number => allExprs([expr]).filter((x) => reductions.has(x)).length;
  const meeting = allExprs(draft.effects).find((expr) => countIn(expr) > 1);
  const part = meeting?.args.find((arg) => countIn(arg) === 1) ?? [...reductions][0];
  if (!part.free.every((x) => counters.includes(x))) return [draft];
  const [buffer, place] = [newBuffer(part.dtype, itemsOf(counters)), flatten(counters, counters.map(extentOf))];
  const first = { name, counters, effects: [store(buffer, place, part)] };
  if (!findContraction(first)) return [draft];
  const effects = exchange(draft.effects, new Map([[part, load(buffer, place)]]));
  return [first, ...withContractionsApart({ ...draft, effects })];
}
