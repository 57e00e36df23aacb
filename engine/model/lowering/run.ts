/** A whole run as one graph: index 0, then one loop over the other stops. */

import { type LabelledArray, wrap } from '../../array/index.ts';
import type { AxisCollection } from '../../axes/index.ts';
import { concat, type DataNode, type Node, pick, scalar, sizeOf, slice } from '../../graph/index.ts';
import { type ComputeOptions, PreparedCall } from '../../runtime/index.ts';
import { type Batched, blankFor } from './batching.ts';
import type { Call, Root } from './call.ts';
import { type Checks, checksOf } from './failures.ts';
import { fetchingPacked } from './packing.ts';
import { Padding } from './padding.ts';
import { checkMemory, keptAxis, type Recorded, spacingsOf } from './record.ts';
import { asRow } from './rows.ts';
import type { Scheme } from './scheme.ts';
import { stepOf } from './step.ts';
import { stepThrough } from './steps.ts';

/** The window of each history once index 0 is known. */
function windowsAtOrigin(scheme: Scheme): Map<string, Node> {
  const { origin } = scheme;
  const values = stepOf(scheme, origin.stops, (name) => {
    const data = origin.data(name);
    return data ? pick(data, 0, 0) : scheme.initial(name);
  });
  const windowOf = (name: string, value: Node): Node => {
    const { rows } = scheme.layout(name);
    return rows === 1 ? asRow(value) : concat([slice(origin.pastRows(name, rows), 0, 1, rows - 1), asRow(value)], 0);
  };
  return new Map([...values].map(([name, value]) => [name, windowOf(name, value)]));
}

export interface RunGraph {
  /** The recorded histories, lazy, in the order of the names that were asked for. */
  readonly arrays: LabelledArray[];
  /** To be evaluated with them, and handed to `judge`, which throws if a member failed. */
  readonly checks: Node[];
  judge(values: readonly DataNode[]): void;
}

export function graphOfRun(call: Call, recorded: Recorded): RunGraph {
  const { kept, checks, inner } = memberRunOf(call, recorded);
  const roots = call.bind([...kept, ...checks.roots], [], inner);
  return {
    arrays: axesOfResults(call, recorded).map((axes, i) => wrap(roots[i], axes)),
    checks: roots.slice(kept.length),
    judge: (values) => checks.judge(call, values),
  };
}

function axesOfResults(call: Call, recorded: Recorded): AxisCollection[] {
  const { clock } = call.setting.system;
  return [...recorded.values()].map(({ history, every }) => {
    const { axes } = call.layout(history);
    return every ? axes.insert(0, keptAxis(clock, clock.last, every)) : axes;
  });
}

/** One member's run. */
interface MemberRun {
  readonly kept: readonly Root[];
  readonly checks: Checks;
  readonly inner: ReadonlyMap<Node, Node>;
  /** The same for all the members of the latest sweep, whose `shape` tells whether it serves the next. */
  batched?: { readonly shape: string; readonly prepared: PreparedCall; split(values: readonly DataNode[]): DataNode[] };
}

function memberRunOf(call: Call, recorded: Recorded): MemberRun {
  const { checkFinite, isDifferentiated, onFailure } = call.setting;
  const key = `run ${JSON.stringify([checkFinite, isDifferentiated, onFailure, ...recorded.values()])}`;
  return call.scheme.keep(key, () => runOfOneMember(call, recorded));
}

function runOfOneMember(call: Call, recorded: Recorded): MemberRun {
  const { scheme } = call;
  const { system } = scheme.context;
  const { last } = system.clock;
  const windows = scheme.keep('origin', () => windowsAtOrigin(scheme));
  const dataOf = (name: string): Node => scheme.origin.data(name) as Node;
  const spacings = spacingsOf(recorded);
  const { outcomes, inner } = stepThrough(call, {
    start: 1,
    first: scalar(1, 'int32'),
    steps: last,
    computed: scheme.order.filter((name) => !system.equation(name).data),
    window: (name) => windows.get(name) as Node,
    given: (name) => slice(dataOf(name), 0, Math.min(1, last), Math.max(1, last)),
    every: (name) => spacings.get(name),
    recordsOrigin: true,
  });
  const keptOf = (history: string, every: number | undefined): Node => {
    const outcome = outcomes.get(history);
    if (outcome) return every ? (outcome.recorded as Node) : outcome.last;
    return every ? slice(dataOf(history), 0, 0, Math.floor(last / every) + 1, every) : pick(dataOf(history), 0, last);
  };
  const kept = [...recorded.values()].map(({ history, every }): Root => [keptOf(history, every), history]);
  return { kept, checks: checksOf(call, outcomes), inner };
}

/** A run that is ready to be evaluated. */
export interface PreparedRun {
  readonly prepared: PreparedCall;
  readonly values: readonly Node[];
  /** Each recorded history by its name, from the prepared call's results. It throws if a member failed. */
  finish(results: readonly DataNode[]): [string, LabelledArray][];
}

/** A call that differs from the one before in its values alone builds no graph. */
export async function prepareRun(call: Call, recorded: Recorded, options: ComputeOptions): Promise<PreparedRun> {
  const { sweep } = call.setting;
  const run = memberRunOf(call, recorded);
  const roots = [...run.kept, ...run.checks.roots];
  let leaves = call.leaves();
  const padding = paddingFor(call, roots, leaves);
  if (padding) leaves = await padding.inputs(leaves, options);

  const shape = JSON.stringify(call.shapeOfSweep(padding));
  if (run.batched?.shape !== shape) {
    const blanks = leaves.map(blankFor);
    const { wanted, split } = fetchingPacked(call.bind(roots, blanks, run.inner, padding));
    run.batched = {
      shape,
      prepared: new PreparedCall(
        wanted,
        blanks.map(([, { node }]) => node),
      ),
      split,
    };
  }
  const { prepared, split } = run.batched;
  const finish = (results: readonly DataNode[]): [string, LabelledArray][] => {
    const values = split(results).map((value, i) => padding?.cut(value, sweep.axesOf(roots[i][1])) ?? value);
    run.checks.judge(call, values.slice(recorded.size));
    const ofResults = axesOfResults(call, recorded);
    return [...recorded.keys()].map((name, i) => [name, wrap(values[i], ofResults[i])]);
  };
  return { prepared, values: leaves.map(([, { node }]) => node), finish };
}

function paddingFor(
  { scheme, setting }: Call,
  roots: readonly Root[],
  leaves: readonly [Node, Batched][],
): Padding | undefined {
  const { system, sweep } = setting;
  if (sweep.axes.length === 0) return undefined;
  const total = (sizes: readonly number[]): number => sweep.size * sizes.reduce((sum, size) => sum + size, 0);
  const swept = leaves.filter(([, { axes }]) => axes.length > 0);
  const work = system.clock.last * total(scheme.order.map((name) => scheme.layout(name).axes.size));
  return Padding.of(system, sweep.axes, work, total([...roots, ...swept].map(([node]) => sizeOf(node.shape))));
}

/** Evaluates a run, and gives each recorded history by its name. */
export async function evaluateRun(
  call: Call,
  recorded: Recorded,
  options: ComputeOptions,
): Promise<[string, LabelledArray][]> {
  const spacings = spacingsOf(recorded);
  checkMemory(call, (name) => (call.setting.system.clock.last + 1) / (spacings.get(name) ?? Infinity));
  const { prepared, values, finish } = await prepareRun(call, recorded, options);
  return finish(await prepared.evaluate(values, options));
}
