import { DeviceLostError } from '../../errors/index.ts';
import { type ComputeOptions, dispose, evaluate, persist } from '../../runtime/index.ts';
import { fetchingPacked } from '../lowering/packing.ts';
import { checkMemory } from '../lowering/record.ts';
import { checkpointing, recovering, stepping } from './jobs.ts';
import { type Job, priming } from './priming.ts';
import { distantReadsOf, needsOf, nextSegment, progressReporter, type Segment } from './schedule.ts';
import type { Stepper } from './stepper.ts';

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

async function perform(stepper: Stepper, { roots, resident = 0, commit }: Job, options: ComputeOptions): Promise<void> {
  const edits = stepper.edits;
  const computing = { ...options, backend: options.backend ?? stepper.options.backend };
  const [staying, leaving] = [roots.slice(0, resident), fetchingPacked(roots.slice(resident))];
  const results = await (resident > 0 ? persist : evaluate)([...staying, ...leaving.wanted], computing);
  const wanted = results.slice(resident);
  const fetched = resident > 0 ? await evaluate(wanted, { ...computing, onProgress: undefined }) : wanted;
  if (resident > 0) wanted.forEach(dispose);
  const values = [...results.slice(0, resident), ...leaving.split(fetched)];
  if (edits === stepper.edits) commit(values);
}
