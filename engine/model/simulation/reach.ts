import { DeviceLostError } from '../../errors/index.ts';
import type { DataNode } from '../../graph/index.ts';
import { type ComputeOptions, evaluate } from '../../runtime/index.ts';
import { checkMemory } from '../lowering/record.ts';
import { type Job, priming } from './priming.ts';
import { distantReadsOf, needsOf, nextSegment, progressReporter, type Segment } from './schedule.ts';
import type { Stepper } from './stepper.ts';
import { stepping } from './stepping.ts';

/** With no step between them, more losses than this mean that the device is of no use. */
const MOST_LOSSES = 3;

/** Computes each of the histories up to its target, and the others as far as that needs. */
export async function reach(
  stepper: Stepper,
  targets: ReadonlyMap<string, number>,
  options: ComputeOptions,
  toHost: boolean,
): Promise<void> {
  const progressOver = progressReporter(options.onProgress);
  for (let losses = 0; ; ) {
    const needs = needsOf(stepper.call, stepper.tracks, targets);
    checkMemory(stepper.call, (name) => {
      const { shape, cursor } = stepper.track(name);
      return shape.byEvents ? 0 : ((needs.get(name) ?? cursor) + 1) / (shape.every ?? Infinity);
    });
    const segment = needs.size > 0 ? nextSegment(stepper.call, stepper.tracks, needs) : undefined;
    const needsHost = segment ? stepper.residence.isDue || !canStayResident(stepper, segment) : toHost;
    const preparing = recovering(stepper) ?? priming(stepper) ?? (needsHost ? checkpointing(stepper) : undefined);
    try {
      if (preparing) await perform(stepper, preparing, { ...options, onProgress: undefined });
      else if (!segment) return;
      else {
        await perform(stepper, stepping(stepper, segment), { ...options, onProgress: progressOver(segment, needs) });
        losses = 0;
      }
    } catch (error) {
      if (!(error instanceof DeviceLostError) || !stepper.options.resident || ++losses > MOST_LOSSES) throw error;
      stepper.residence.recovered ??= new Map();
    }
  }
}

/** Whether each window that is on the device can enter the loop as it is. */
function canStayResident(stepper: Stepper, segment: Segment): boolean {
  const { away } = stepper.residence;
  if (away.length === 0) return true;
  const [computed, { sizes }] = [new Set(segment.computed), distantReadsOf(stepper.call, segment)];
  return away.every(
    ([name, { windowRows }]) =>
      computed.has(name) && !sizes.has(name) && windowRows === stepper.call.scheme.layout(name).rows,
  );
}

async function perform(stepper: Stepper, { compute, commit }: Job, options: ComputeOptions): Promise<void> {
  const { edits } = stepper;
  const values = await compute({ ...options, backend: options.backend ?? stepper.options.backend });
  if (edits === stepper.edits) commit(values);
}

/** Copies to the host the windows that are on the device alone. */
function checkpointing({ residence }: Stepper): Job | undefined {
  const { away } = residence;
  if (away.length === 0) {
    residence.checkpointed();
    return undefined;
  }
  const commit = (windows: readonly DataNode[]): void => {
    for (const [i, [name, track]] of away.entries()) {
      residence.retire(name);
      track.window = windows[i];
    }
    residence.checkpointed();
  };
  return {
    compute: (options) =>
      evaluate(
        away.map(([, track]) => track.window),
        options,
      ),
    commit,
  };
}

/** After the device was lost, takes the earliest stretch since the checkpoint again. The tracks keep all but their windows. */
function recovering({ residence }: Stepper): Job | undefined {
  const { recovered, journal, away } = residence;
  if (!recovered) return undefined;
  if (journal.length === 0 || away.length === 0) {
    for (const [name, track] of away) track.window = recovered.get(name) as DataNode;
    residence.checkpointed();
    return undefined;
  }
  const [{ names, windowsAfter }] = journal;
  const commit = (windows: readonly DataNode[]): void => {
    for (const [i, name] of names.entries()) recovered.set(name, windows[i]);
    journal.shift();
  };
  return { compute: (options) => evaluate(windowsAfter(recovered), options), commit };
}
