/** The job that takes some histories of a simulation through one segment. */
import { type DataNode, filled, fromSource, type Node, pick, scalar, variable } from '../../graph/index.ts';
import { type ComputeOptions, dispose, evaluate, PreparedCall, persist } from '../../runtime/index.ts';
import { UNDISTURBED } from '../continuous/system.ts';
import { mapValues } from '../definition/definition.ts';
import { type Batched, blankFor } from '../lowering/batching.ts';
import type { Call, Root } from '../lowering/call.ts';
import { type Checks, checksOf } from '../lowering/failures.ts';
import { fetchingPacked } from '../lowering/packing.ts';
import { type Outcome, rowsRecorded, stepThrough } from '../lowering/steps.ts';
import { type Job, rowsIn } from './priming.ts';
import { distantReadsOf, type Segment } from './schedule.ts';
import { readsOf } from './stage-reads.ts';
import type { Stepper } from './stepper.ts';
import type { Rows, Track } from './track.ts';

/** Some stops that the loop takes from a track. */
interface Feed {
  readonly history: string;
  readonly isWindow?: boolean;
  rowsOf(track: Track, start: number): Node;
}

/** The loop for every segment of one kind, wherever it starts. Its parameters are the start, the feeds and the call's leaves. */
interface SegmentLoop {
  readonly prepared: PreparedCall;
  readonly feeds: readonly Feed[];
  /** The histories whose windows are the first results. */
  readonly windowed: readonly string[];
  /** The histories whose recordings follow. */
  readonly recorded: readonly string[];
  readonly checks: Checks;
  /** How many of the prepared call's first results stay on the device. */
  readonly resident: number;
  split(values: readonly DataNode[]): DataNode[];
}

export function stepping(stepper: Stepper, segment: Segment): Job {
  const { call, system, residence } = stepper;
  const { scheme } = call;
  const { start, steps, computed } = segment;
  const isComputed = new Set(computed);
  requireStops(stepper, segment, isComputed);
  const { prepared, feeds, windowed, recorded, checks, resident, split } = loopFor(stepper, segment);
  const fed = feeds.map(({ history, rowsOf }) => rowsOf(stepper.track(history), start));
  const valuesWith = (rows: readonly Node[]): Node[] => [
    scalar(start, 'int32'),
    ...rows,
    ...call.leaves().map(([, { node }]) => node),
  ];

  const compute = async (options: ComputeOptions): Promise<DataNode[]> => {
    if (resident === 0) return split(await prepared.evaluate(valuesWith(fed), options));
    const results = await persist(prepared.with(valuesWith(fed)), options);
    const fetched = await evaluate(results.slice(resident), { ...options, onProgress: undefined });
    results.slice(resident).forEach(dispose);
    return [...results.slice(0, resident), ...split(fetched)];
  };
  const wasAway = feeds.map(({ history, isWindow }) => isWindow && stepper.track(history).isAway);
  const windowsAfter = (before: ReadonlyMap<string, DataNode>): Node[] => {
    const again = fed.map((rows, i) =>
      wasAway[i] ? fromSource((before.get(feeds[i].history) as DataNode).source, rows.shape, rows.dtype) : rows,
    );
    return prepared.with(valuesWith(again)).slice(0, resident);
  };
  const commit = (results: readonly DataNode[]): void => {
    checks.judge(call, results.slice(windowed.length + recorded.length));
    if (resident > 0) residence.note({ names: windowed, windowsAfter });
    const windows = new Map(windowed.map((name, i) => [name, results[i]]));
    const kept = new Map(recorded.map((name, i) => [name, rowsIn(results[windowed.length + i])]));
    for (const name of computed) {
      const [track, window, { rows }] = [stepper.track(name), windows.get(name), scheme.layout(name)];
      residence.retire(name);
      if (window) track.advance(steps, window, rows, kept.get(name));
      else track.extend(kept.get(name) as Rows, rows);
    }
    const solved = system.solver ? scheme.historiesOf(system.solver) : [];
    if (solved.some((name) => isComputed.has(name)))
      stepper.isDisturbed = !solved.every((name) => isComputed.has(name));
  };
  return { compute, commit };
}

/** Throws unless every stop that the segment reads is still known. */
function requireStops(stepper: Stepper, { start, steps, computed }: Segment, isComputed: ReadonlySet<string>): void {
  const { system, call } = stepper;
  for (const unit of new Set(computed.map((name) => system.unitOf(name)))) {
    const members = unit.histories.filter((name) => isComputed.has(name));
    for (const { history, least, most } of readsOf(call, unit, members)) {
      const ahead = unit.kind === 'solver' && system.unitOf(history) === unit ? 0 : least;
      stepper.track(history).require(start - most, isComputed.has(history) ? start - 1 : start + steps - 1 - ahead);
    }
  }
}

/** An animation asks for the same kind of segment at each frame, and then builds no graph. */
function loopFor(stepper: Stepper, segment: Segment): SegmentLoop {
  const { call, options, isDisturbed } = stepper;
  const { steps, computed } = segment;
  const distant = distantReadsOf(call, segment);
  const everyOf = (name: string): number | undefined => (distant.sizes.has(name) ? 1 : stepper.track(name).shape.every);
  const recordings = computed.map(
    (name) => everyOf(name) && [everyOf(name), rowsRecorded(segment, everyOf(name) as number)],
  );
  const choices = [
    call.setting.checkFinite,
    call.setting.onFailure,
    options.resident,
    isDisturbed && Boolean(call.scheme.solver),
  ];
  const key = JSON.stringify([steps, computed, recordings, [...distant.reads.values()], choices, call.shapeOfSweep()]);
  return call.scheme.keep(`segment ${key}`, () =>
    traceLoop(call, segment, { ...distant, everyOf, isDisturbed, isResident: Boolean(options.resident) }),
  );
}

interface Circumstances extends ReturnType<typeof distantReadsOf> {
  everyOf(history: string): number | undefined;
  readonly isDisturbed: boolean;
  readonly isResident: boolean;
}

function traceLoop(
  call: Call,
  segment: Segment,
  { reads, sizes, everyOf, isDisturbed, isResident }: Circumstances,
): SegmentLoop {
  const { scheme, setting } = call;
  const { steps, computed } = segment;
  const [feeds, inputs]: [Feed[], [Node, Batched][]] = [[], []];
  /** A variable for one member's part of `count` rows. */
  const fed = (count: number, feed: Feed): Node => {
    const [{ axes, dtype }, added] = [scheme.layout(feed.history), setting.sweep.axesOf(feed.history)];
    const one = variable([count, ...axes.shape], dtype);
    feeds.push(feed);
    inputs.push([one, { node: variable([...one.shape, ...added.map(({ length }) => length)], dtype), axes: added }]);
    return one;
  };
  const sizeOf = (name: string) => sizes.get(name) ?? scheme.layout(name);
  const first = variable([], 'int32');
  const { outcomes, inner } = stepThrough(call, {
    ...segment,
    first,
    window(history) {
      if (isDisturbed && history === scheme.memory[UNDISTURBED]) return filled([1], 0, 'bool');
      const { rows } = sizeOf(history);
      return fed(rows, { history, isWindow: true, rowsOf: (track, start) => track.windowAt(start - 1, rows) });
    },
    given: (history) => fed(steps, { history, rowsOf: (track, start) => track.rows(start, steps) }),
    every: everyOf,
    distant: mapValues(reads, ({ history, least, most, position }) => {
      const count = steps + most - least;
      return {
        rows: fed(count, { history, rowsOf: (track, start) => track.rows(start - most, count) }),
        lag: most,
        position,
      };
    }),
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
  inputs.push(...call.leaves().map(blankFor));
  const roots = call.bind([...windows, ...recordings, ...checks.roots], inputs, inner);
  const resident = isResident ? windows.length : 0;
  const { wanted, split } = fetchingPacked(roots.slice(resident));
  const prepared = new PreparedCall(
    [...roots.slice(0, resident), ...wanted],
    [first, ...inputs.map(([, { node }]) => node)],
  );
  return { prepared, feeds, windowed, recorded, checks, resident, split };
}
