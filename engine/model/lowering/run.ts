/** A whole run as one graph: index 0, then one loop over the other stops. */
import { type LabelledArray, nodeOf, wrap } from '../../array/index.ts';
import type { AxisCollection } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import { concat, type DataNode, map, type Node, pick, slice } from '../../graph/index.ts';
import { type ComputeOptions, evaluate } from '../../runtime/index.ts';
import { pastRows } from './past.ts';
import { checkMemory, everyOf, keptAxis, type Recorded } from './record.ts';
import { ORIGIN } from './replay.ts';
import type { Call, Scheme } from './scheme.ts';
import { asRow, NEVER, type Outcome, stepThrough } from './steps.ts';
import type { System } from './system.ts';

/** The window of each history once index 0 is known. */
function originOf(scheme: Scheme): Map<string, Node> {
  const pasts = new Map(scheme.order.map((name) => [name, pastRows(scheme.context, name, scheme.layout(name).rows)]));
  const past = (name: string): Node => pasts.get(name) as Node;
  const values = scheme.step(
    {
      index: ORIGIN,
      valueAt: (name, lag) => pick(past(name), 0, past(name).shape[0] - lag),
      rowsAt: (name, lags) => [past(name), map('sub', past(name).shape[0], lags)],
    },
    (name) => {
      const data = scheme.data(name);
      return data ? pick(data, 0, 0) : scheme.initial(name);
    },
  );
  const windowOf = (name: string, value: Node): Node =>
    concat([slice(past(name), 0, 1, past(name).shape[0] - 1), asRow(value)], 0);
  return new Map([...values].map(([name, value]) => [name, windowOf(name, value)]));
}

export interface RunGraph {
  /** The recorded histories, lazy, in the order of the names that were asked for. */
  readonly arrays: LabelledArray[];
  /** The `firstNonFinite` of each history that is watched. */
  readonly watches: Map<string, Node>;
}

export function graphOfRun(call: Call, recorded: Recorded, checkFinite = false): RunGraph {
  const { scheme, setting } = call;
  const key = `run ${checkFinite} ${JSON.stringify([...recorded.values()])}`;
  const { kept, axes, watches, replacements } = scheme.keep(key, () => unboundRun(call, recorded, checkFinite));
  const roots = scheme.bind(setting, [...kept, ...watches.values()], replacements);
  return {
    arrays: axes.map((own, i) => wrap(roots[i], own)),
    watches: new Map([...watches.keys()].map((name, i) => [name, roots[kept.length + i]])),
  };
}

interface UnboundRun {
  readonly kept: Node[];
  readonly axes: AxisCollection[];
  readonly watches: Map<string, Node>;
  readonly replacements: [Node, Node][];
}

function unboundRun(call: Call, recorded: Recorded, checkFinite: boolean): UnboundRun {
  const { scheme } = call;
  const { system } = scheme.context;
  const { last } = system.clock;
  const origin = scheme.keep('origin', () => originOf(scheme));
  const dataOf = (name: string): Node => scheme.data(name) as Node;
  const { outcomes, replacements } = stepThrough(call, {
    start: 1,
    steps: last,
    computed: scheme.order.filter((name) => !system.equation(name).data),
    window: (name) => origin.get(name) as Node,
    given: (name) => slice(dataOf(name), 0, Math.min(1, last), Math.max(1, last)),
    every: (name) => everyOf(recorded, name),
    recordsOrigin: true,
    checkFinite,
  });

  const wanted = [...recorded.values()];
  const kept = wanted.map(({ history, every }): Node => {
    const outcome = outcomes.get(history);
    if (outcome) return every ? (outcome.recorded as Node) : outcome.last;
    return every ? slice(dataOf(history), 0, 0, Math.floor(last / every) + 1, every) : pick(dataOf(history), 0, last);
  });
  const axes = wanted.map(({ history, every }) => {
    const own = scheme.layout(history).axes;
    return every ? own.insert(0, keptAxis(system.clock, last, every)) : own;
  });
  return { kept, axes, watches: watchesOf(outcomes), replacements };
}

export const watchesOf = (outcomes: ReadonlyMap<string, Outcome>): Map<string, Node> =>
  new Map([...outcomes].flatMap(([name, { firstNonFinite }]) => (firstNonFinite ? [[name, firstNonFinite]] : [])));

/** Evaluates a run, and gives each recorded history by its name. */
export async function evaluateRun(
  call: Call,
  recorded: Recorded,
  options: ComputeOptions & { checkFinite?: boolean },
): Promise<[string, LabelledArray][]> {
  const { system } = call.setting;
  checkMemory(call.scheme, (name) => (system.clock.last + 1) / (everyOf(recorded, name) ?? Infinity));
  const { arrays, watches } = graphOfRun(call, recorded, options.checkFinite);
  const values = await evaluate([...arrays.map((array) => nodeOf(array)), ...watches.values()], options);
  refuseNonFinite(system, [...watches.keys()], values.slice(arrays.length));
  return [...recorded.keys()].map((name, i) => [name, wrap(values[i], arrays[i].axes)]);
}

/** `names` are in the order of their updates, so that a tie names the cause. */
export function refuseNonFinite(system: System, names: readonly string[], firsts: readonly DataNode[]): void {
  const indices = firsts.map(({ source }) => source.values?.[0] as number);
  const index = Math.min(NEVER, ...indices);
  if (index === NEVER) return;
  const name = names[indices.indexOf(index)];
  const history = system.equation(name).owner ?? name;
  const time = system.clock.axis.shownAt(index);
  const message = `The history ${quote(history)} was the first to turn NaN or infinite, at index ${index} (${system.clock.name} ${time}).`;
  throw Object.assign(new ModelError(message), { history, index, time });
}
