/** The work that a simulation hands to the runtime as it advances. */
import { type DataNode, filled, type Node, pick, reshape, variable } from '../../graph/index.ts';
import { UNDISTURBED } from '../continuous/system.ts';
import { mapValues } from '../definition/definition.ts';
import type { Batched } from '../lowering/batching.ts';
import type { Root } from '../lowering/call.ts';
import { checksOf } from '../lowering/failures.ts';
import { type Outcome, stepThrough } from '../lowering/steps.ts';
import { type Job, rowsIn } from './priming.ts';
import { distantReadsOf, type Segment } from './schedule.ts';
import type { Stepper } from './stepper.ts';
import type { Rows } from './track.ts';

export function stepping(stepper: Stepper, segment: Segment): Job {
  const { call, options, system, residence } = stepper;
  const { scheme, setting, dependencies } = call;
  const { start, steps, computed } = segment;
  const isComputed = new Set(computed);
  for (const unit of new Set(computed.map((name) => system.unitOf(name)))) {
    for (const { history, least, most } of dependencies.of(unit)) {
      const ahead = unit.kind !== 'update' && system.unitOf(history) === unit ? 0 : least;
      stepper.track(history).require(start - most, isComputed.has(history) ? start - 1 : start + steps - 1 - ahead);
    }
  }

  // The loop is built for one member, on variables that stand for the tracks' values.
  const inputs = new Map<Node, Batched>();
  const windowsAway = new Map<string, Node>();
  const member = (name: string, node: Node): Node => {
    const axes = setting.sweep.axesOf(name);
    const one = variable(node.shape.slice(0, node.shape.length - axes.length), node.dtype);
    inputs.set(one, { node, axes });
    return one;
  };
  const { reads, sizes } = distantReadsOf(call, segment);
  const sizeOf = (name: string) => sizes.get(name) ?? scheme.layout(name);
  const isDisturbed = (name: string): boolean => stepper.isDisturbed && name === scheme.memory[UNDISTURBED];
  const { outcomes, inner } = stepThrough(call, {
    ...segment,
    window(name) {
      const track = stepper.track(name);
      if (isDisturbed(name)) return filled([1], 0, 'bool');
      const one = member(name, track.windowAt(start - 1, sizeOf(name).rows));
      if (track.isAway) windowsAway.set(name, one);
      return one;
    },
    given: (name) => member(name, stepper.track(name).rows(start, steps)),
    every: (name) => (sizes.has(name) ? 1 : stepper.track(name).shape.every),
    distant: mapValues(reads, ({ history, least, most, position }) => ({
      rows: member(history, stepper.track(history).rows(start - most, steps + most - least)),
      lag: most,
      position,
    })),
    sizeOf,
  });

  const outcomeOf = (name: string): Outcome => outcomes.get(name) as Outcome;
  const windowed = computed.filter((name) => !sizes.has(name));
  // A lone row is asked for as the loop left it, which needs no copy.
  const windows = windowed.map((name): Root => {
    const window = outcomeOf(name).window();
    return [window.shape[0] === 1 ? pick(window, 0, 0) : window, name];
  });
  const recorded = computed.filter((name) => outcomeOf(name).recorded);
  const recordings = recorded.map((name): Root => [outcomeOf(name).recorded as Node, name]);
  const checks = checksOf(call, outcomes);

  const windowsAfter = (before: ReadonlyMap<string, Node>): Node[] => {
    const again = [...windowsAway].map(([name, one]): [Node, Batched] => {
      const { node, axes } = inputs.get(one) as Batched;
      return [one, { node: reshape(before.get(name) as Node, node.shape), axes }];
    });
    return call.bind(windows, [...inputs, ...again], inner);
  };
  const commit = (results: readonly DataNode[]): void => {
    checks.judge(call, results.slice(windows.length + recordings.length));
    if (options.resident && residence.away.length === 0) residence.journal = [];
    if (options.resident) residence.journal.push({ names: windowed, windowsAfter });
    const kept = new Map(recorded.map((name, i) => [name, rowsIn(results[windows.length + i])]));
    for (const [i, name] of windowed.entries()) {
      residence.retire(name);
      stepper.track(name).advance(steps, results[i], scheme.layout(name).rows, kept.get(name));
    }
    for (const name of sizes.keys())
      if (isComputed.has(name)) stepper.track(name).extend(kept.get(name) as Rows, scheme.layout(name).rows);
    const solved = system.solver ? scheme.historiesOf(system.solver) : [];
    if (solved.some((name) => isComputed.has(name)))
      stepper.isDisturbed = !solved.every((name) => isComputed.has(name));
  };
  const roots = call.bind([...windows, ...recordings, ...checks.roots], inputs, inner);
  return { roots, resident: options.resident ? windows.length : 0, commit };
}

/** Copies to the host the windows that are on the device alone. */
export function checkpointing({ residence }: Stepper): Job | undefined {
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
  return { roots: away.map(([, track]) => track.window), commit };
}

/** After the device was lost, takes the earliest stretch since the checkpoint again. The tracks keep all but their windows. */
export function recovering({ residence }: Stepper): Job | undefined {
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
  return { roots: windowsAfter(recovered), commit };
}
