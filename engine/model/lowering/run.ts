/** A whole run as one graph: index 0, then one loop over the other stops. */
import { type LabelledArray, nodeOf, wrap } from '../../array/index.ts';
import { concat, type DataNode, type Node, pick, slice } from '../../graph/index.ts';
import type { ComputeOptions } from '../../runtime/index.ts';
import { type Checks, checksOf, type OnFailure } from './failures.ts';
import { evaluatePacked } from './packing.ts';
import { checkMemory, keptAxis, type Recorded, spacingsOf } from './record.ts';
import type { Call, Root, Scheme } from './scheme.ts';
import { asRow, stepThrough } from './steps.ts';

/** The window of each history once index 0 is known. */
function windowsAtOrigin(scheme: Scheme): Map<string, Node> {
  const { origin } = scheme;
  const values = scheme.step(origin.stops, (name) => {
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

export function graphOfRun(call: Call, recorded: Recorded, onFailure: OnFailure = 'nan'): RunGraph {
  const { scheme, setting } = call;
  const { clock } = setting.system;
  const wanted = [...recorded.values()];
  const key = `run ${setting.checkFinite} ${setting.isDifferentiated} ${onFailure} ${JSON.stringify(wanted)}`;
  const { kept, checks, inner } = scheme.keep(key, () => runOfOneMember(call, recorded, onFailure));
  const roots = call.bind([...kept, ...checks.roots], [], inner);
  const arrays = wanted.map(({ history, every }, i) => {
    const { axes } = call.layout(history);
    return wrap(roots[i], every ? axes.insert(0, keptAxis(clock, clock.last, every)) : axes);
  });
  return { arrays, checks: roots.slice(kept.length), judge: (values) => checks.judge(call, values) };
}

function runOfOneMember(
  call: Call,
  recorded: Recorded,
  onFailure: OnFailure,
): { kept: Root[]; checks: Checks; inner: Map<Node, Node> } {
  const { scheme } = call;
  const { system } = scheme.context;
  const { last } = system.clock;
  const windows = scheme.keep('origin', () => windowsAtOrigin(scheme));
  const dataOf = (name: string): Node => scheme.origin.data(name) as Node;
  const spacings = spacingsOf(recorded);
  const { outcomes, inner } = stepThrough(call, {
    start: 1,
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
  return { kept, checks: checksOf(call, outcomes, onFailure), inner };
}

/** Evaluates a run, and gives each recorded history by its name. */
export async function evaluateRun(
  call: Call,
  recorded: Recorded,
  onFailure: OnFailure,
  options: ComputeOptions,
): Promise<[string, LabelledArray][]> {
  const spacings = spacingsOf(recorded);
  checkMemory(call, (name) => (call.setting.system.clock.last + 1) / (spacings.get(name) ?? Infinity));
  const { arrays, checks, judge } = graphOfRun(call, recorded, onFailure);
  const values = await evaluatePacked([...arrays.map((array) => nodeOf(array)), ...checks], options);
  judge(values.slice(arrays.length));
  return [...recorded.keys()].map((name, i) => [name, wrap(values[i], arrays[i].axes)]);
}
