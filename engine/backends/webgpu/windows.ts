/**
 * A kernel whose arrays have more pages than the device has bindings is launched in stretches of workgroups. Each
 * stretch binds only the window of pages that it uses.
 */

import {
  allExprs,
  type Buffer,
  type Expr,
  type Kernel,
  newCounter,
  plus,
  replace,
  transform,
} from '../../compiler/index.ts';
import { isGroupKernel } from '../../compiler/workgroups/index.ts';
import {
  type BindingLimits,
  type Bindings,
  bindingsOf,
  pageLengthOf,
  pagesOf,
  type Stretch,
  WINDOW,
} from './arguments.ts';
import type { Tuning } from './device.ts';
import { shapeIntoThreads, type Threads } from './threads.ts';

/** The kernel's bindings, with windows only where they are needed. */
export function bindingsFor(kernel: Kernel, limits: BindingLimits, tuning: Tuning): Bindings {
  const whole = bindingsOf(kernel, limits);
  if (whole.fits) return whole;
  const threads = shapeIntoThreads(kernel, tuning);
  const accesses = allExprs(isGroupKernel(kernel) ? kernel.effects : threads.effects).filter(
    (expr) => 'buffer' in expr,
  );

  /** The first page of a window that serves some groups, if there is one. */
  function windowOf(buffer: Buffer, from: number, to: number): number | undefined {
    const indices = accesses.filter((access) => access.buffer === buffer).map(({ args }) => args[0]);
    const bounded = inGroups(indices, kernel, threads, from, to);
    const pageOf = (index: number): number =>
      Math.floor(Math.min(Math.max(index, 0), buffer.length - 1) / pageLengthOf(limits));
    const first = Math.min(pagesOf(buffer.length, limits).length - WINDOW, ...bounded.map(({ min }) => pageOf(min)));
    return bounded.every(({ max }) => pageOf(max) < first + WINDOW) ? first : undefined;
  }

  function stretchesOf(buffers: readonly Buffer[], from: number, end: number): Stretch[] | undefined {
    const firstPages = buffers.map((buffer) => windowOf(buffer, from, end));
    if (firstPages.every((page) => page !== undefined)) return [{ end, firstPages }];
    if (end - from === 1) return undefined;
    const middle = Math.floor((from + end) / 2);
    const before = stretchesOf(buffers, from, middle);
    const after = before && stretchesOf(buffers, middle, end);
    return after && [...before, ...after];
  }

  const groups = Math.ceil(threads.count / threads.groupSize);
  const windowed = kernel.buffers.filter(
    (buffer) => pagesOf(buffer.length, limits).length > WINDOW && stretchesOf([buffer], 0, groups),
  );
  return { ...bindingsOf(kernel, limits, windowed), stretches: stretchesOf(windowed, 0, groups) };
}

/** Indices with the bounds that they have in the workgroups from `from` up to `to`. */
function inGroups(indices: readonly Expr[], kernel: Kernel, threads: Threads, from: number, to: number): Expr[] {
  const between = (first: number, end: number): Expr => plus(newCounter(end - first), first);
  const thread = between(from * threads.groupSize, Math.min(to * threads.groupSize, threads.count));
  if (!isGroupKernel(kernel))
    return transform(indices, (expr) => (expr.kind === 'argument' && expr.name === 'thread' ? thread : expr));
  const { group, size } = kernel.workgroup;
  return replace(indices, [[group, size > 1 ? between(from, to) : thread]]);
}
