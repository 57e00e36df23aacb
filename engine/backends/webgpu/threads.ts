import {
  allExprs,
  allOfKind,
  argument,
  type Buffer,
  combineAll,
  copiesAt,
  costOfExpr,
  derivedCounters,
  type Expr,
  extentOf,
  type Kernel,
  linear,
  newCounter,
  reduceOver,
  replace,
  strideOf,
  sumInBlocks,
  termsOf,
  transform,
  unflatten,
  type Variable,
} from '../../compiler/index.ts';
import { isGroupKernel } from '../../compiler/workgroups/index.ts';
import { range, sizeOf } from '../../graph/index.ts';
import type { Tuning } from './device.ts';

/** The values in a vec4: the widest load or store. */
export const QUAD = 4;
/** Long shaders take seconds to compile on Direct3D. */
const MOST_UNROLLED_INSTRUCTIONS = 800;

/** What one thread does, given its number as argument `thread`. A workgroup's kernel has phases in place of `effects`. */
export interface Threads {
  readonly count: number;
  readonly groupSize: number;
  readonly effects: readonly Expr[];
  /** The buffers that are only ever read or written in aligned fours. */
  readonly inQuads: ReadonlySet<Buffer>;
}

/** Neighbouring threads take neighbouring results, so that their reads and writes coalesce. */
export function shapeIntoThreads(kernel: Kernel, tuning: Tuning): Threads {
  if (isGroupKernel(kernel)) {
    const { group, size } = kernel.workgroup;
    const count = extentOf(group) * size;
    return { count, groupSize: size > 1 ? size : groupSizeFor(count, tuning), effects: [], inQuads: new Set() };
  }
  const counters = [...kernel.counters];
  let effects = kernel.effects;
  const last = counters.at(-1);
  const leavesEnough = sizeOf(counters.map(extentOf)) >= QUAD * tuning.leastThreads;
  if (last && extentOf(last) % QUAD === 0 && leavesEnough && !kernel.diverges && fitsUnrolled(effects)) {
    const quad = newCounter(extentOf(last) / QUAD);
    counters[counters.length - 1] = quad;
    effects = copiesAt(effects, last, fourFrom(quad));
  }
  if (fitsUnrolled(effects)) effects = reduceByFours(effects);

  const count = sizeOf(counters.map(extentOf));
  const index = unflatten(argument('thread', [0, count - 1]), counters.map(extentOf));
  effects = replace(
    sumInBlocks(effects),
    counters.map((counter, i) => [counter, index[i]]),
  );
  return {
    count,
    groupSize: groupSizeFor(count, tuning),
    effects,
    inQuads: buffersInQuads(effects),
  };
}

/** As large as suits the adapter, while there are still enough groups to share among its cores. */
function groupSizeFor(threads: number, { largestGroup }: Tuning): number {
  if (threads >= 32 * largestGroup) return largestGroup;
  return threads >= 256 ? 64 : Math.min(32, threads);
}

const fourFrom = (quad: Variable): Expr[] => range(QUAD).map((i) => linear([[quad, QUAD]], i));

function fitsUnrolled(effects: readonly Expr[]): boolean {
  return QUAD * allExprs(effects).reduce((total, expr) => total + costOfExpr(expr), 0) <= MOST_UNROLLED_INSTRUCTIONS;
}

/** A reduction that runs along memory takes four terms a step. */
function reduceByFours(effects: readonly Expr[]): Expr[] {
  const derive = derivedCounters();
  return transform(effects, (expr) => {
    if (expr.kind !== 'reduce' || extentOf(expr.counter) % QUAD !== 0) return expr;
    const { op, counter, args } = expr;
    const isInnermost = allOfKind(args, 'reduce').length === 0;
    if (!isInnermost || !allOfKind(args, 'load').some((load) => strideOf(load.args[0], counter) === 1)) return expr;
    const quad = derive(counter, 'quad', extentOf(counter) / QUAD);
    return reduceOver(op, quad, combineAll(op, copiesAt(args, counter, fourFrom(quad))));
  });
}

function buffersInQuads(effects: readonly Expr[]): Set<Buffer> {
  const accesses = allExprs(effects).filter((expr) => expr.kind === 'load' || expr.kind === 'store');
  const buffers = new Set(accesses.map((access) => access.buffer));
  const stores = new Map<string, { buffer: Buffer; parts: number[] }>();
  for (const access of accesses) {
    const { buffer, args } = access;
    const { terms, offset } = termsOf(args[0]);
    if (terms.some(([, factor]) => factor % QUAD !== 0) || (access.kind === 'store' && access.adds))
      buffers.delete(buffer);
    if (access.kind === 'load') continue;
    const quad = `${buffer.id} ${terms.map(([term, factor]) => `${factor}*${term.id}`)} ${Math.floor(offset / QUAD)} ${args[2].id}`;
    stores.set(quad, { buffer, parts: [...(stores.get(quad)?.parts ?? []), offset] });
  }
  // Writing one component may write the whole vector, so a thread must own all four.
  for (const { buffer, parts } of stores.values())
    if (parts.length !== QUAD || new Set(parts).size !== QUAD) buffers.delete(buffer);
  return buffers;
}
