import { allOfKind, type Buffer, extentOf, replace } from '../ir/index.ts';
import type { Kernel } from '../plan.ts';
import { countersAt, type GroupKernel, groupKernel, isGroupKernel, itemsOf, work } from './workgroup.ts';

/** About as many groups as a GPU runs at once, so that what each of them repeats takes the time of one. */
const MOST_GROUPS = 256;
/** The instructions that each thread may spend to save a dispatch. */
const MOST_INSTRUCTIONS = 1000;

/**
 * Saves the dispatch of a small kernel by having each group of the next do all its work, into workgroup memory: the
 * rates of a dense network, say, before the product with its weights. `isPassedOn` tells that no other kernel uses a buffer.
 */
export function withPrologue(
  first: Kernel,
  second: Kernel,
  isPassedOn: (buffer: Buffer) => boolean,
): GroupKernel | undefined {
  if (isGroupKernel(first) || !isGroupKernel(second) || first.diverges) return undefined;
  const { workgroup } = second;
  const isCheap = extentOf(workgroup.group) <= MOST_GROUPS && first.cost <= MOST_INSTRUCTIONS * workgroup.size;
  const made = [...first.written];
  const isFresh = allOfKind(first.effects, 'load').every(({ buffer }) => !first.written.has(buffer));
  // A store that depends on the step or on data may leave values from earlier steps, as a tape does.
  const fillsAll = first.effects.every(
    (effect) =>
      effect.kind === 'store' &&
      effect.buffer.length === itemsOf(first.counters) &&
      effect.args[2].kind === 'constant' &&
      allOfKind([effect.args[0]], 'load').length === 0,
  );
  // One group would overwrite what another has yet to read.
  const races = first.buffers.some((buffer) => second.written.has(buffer));
  if (!isCheap || !isFresh || !fillsAll || races || !made.every(isPassedOn)) return undefined;
  const prologue = work(itemsOf(first.counters), (item) => replace(first.effects, countersAt(first.counters, item)));
  return groupKernel(`${first.name}; ${second.name}`, {
    ...workgroup,
    shared: [...made, ...workgroup.shared],
    phases: [prologue, ...workgroup.phases],
  });
}
