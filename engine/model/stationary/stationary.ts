import { type LabelledArray, move, nodeOf, wrap } from '../../array/index.ts';
import { type Axis, AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import {
  broadcast,
  cast,
  concat,
  data,
  loop,
  map,
  type Node,
  pick,
  positionsAlong,
  reshape,
  scalar,
  slice,
  substitute,
  unwritten,
  variable,
} from '../../graph/index.ts';
import { type ComputeOptions, read } from '../../runtime/index.ts';
import { steadyFrame } from '../lowering/infer.ts';
import { pastRows } from '../lowering/past.ts';
import { ORIGIN } from '../lowering/replay.ts';
import { type Call, prepare } from '../lowering/scheme.ts';
import { type SettingOptions, settle } from '../lowering/setting.ts';
import type { System } from '../lowering/system.ts';
import { findFixedPoint, type StepMap } from './fixed-point.ts';

/** The histories of the model's `state` at a point that a step leaves unchanged. */
export async function findStationary(
  system: System,
  options: SettingOptions & ComputeOptions,
): Promise<[string, LabelledArray][]> {
  const call = prepare(settle(system, { ...options, dtype: 'float64' }));
  const state = new StateMatrix(call);
  if (state.names.length === 0) return [];
  const { scheme, setting } = call;
  const point = variable(state.shape, 'float64');
  const starts = state.names.map((name) => scheme.initial(name) ?? pick(pastRows(scheme.context, name, 1), 0, 0));
  const [start, next] = scheme.bind(setting, [state.join(starts), stepOf(call, state, point)]);

  const computing = { backend: options.backend, signal: options.signal };
  const valuesOf = (root: Node): Promise<Float64Array> => read(root, computing) as Promise<Float64Array>;
  const at = (values: Float64Array): Node => data(values, state.shape, 'float64');
  const nextFrom = (from: Node): Node => substitute([next], new Map([[point, from]]))[0];
  const stepMap: StepMap = {
    size: state.shape[0],
    members: state.shape[1],
    after: (values, steps) => valuesOf(repeatedly(nextFrom, at(values), steps)),
    nudged: (values, nudges) => valuesOf(withEachNudged(nextFrom, at(values), at(nudges))),
  };
  const { values, worst } = await findFixedPoint(stepMap, await valuesOf(start));
  if (worst !== undefined) {
    const name = state.nameOfRow(worst);
    throw new ModelError(
      `No stationary state was found from init: the history ${quote(system.equation(name).owner ?? name)} keeps changing.`,
    );
  }
  const found = system.state.filter((name) => state.names.includes(name));
  return Promise.all(
    found.map(async (name) => [name, await state.split(at(values), name).compute(computing)] as const),
  ) as never;
}

/** One step from a state that has stood for ever, with draws at their means and inputs at index 0. */
function stepOf({ scheme }: Call, state: StateMatrix, point: Node): Node {
  const held = (name: string): Node | undefined => {
    const input = scheme.data(name);
    return input && pick(input, 0, 0);
  };
  const before = (name: string): Node =>
    held(name) ?? cast(nodeOf(state.split(point, name)), scheme.layout(name).dtype);
  const values = scheme.step({ ...steadyFrame(ORIGIN, before), isNoiseFree: true }, held);
  return state.join(state.names.map((name) => values.get(name) as Node));
}

function repeatedly(step: (from: Node) => Node, initial: Node, steps: number): Node {
  const current = variable(initial.shape, 'float64');
  const carries = [{ variable: current, initial, next: step(current) }];
  return loop({ index: variable([], 'int32'), start: ORIGIN, steps, carries, tapes: [] }).carries[0];
}

/** For each row of the state in turn, the step from a point at which that row alone is nudged. */
function withEachNudged(step: (from: Node) => Node, point: Node, nudges: Node): Node {
  const [steps] = point.shape;
  const index = variable([], 'int32');
  const isNudged = map('eq', positionsAlong(steps, 0, 2), index);
  const value = step(map('add', point, map('where', isNudged, nudges, scalar(0, 'float64'))));
  const shape = [steps, ...point.shape];
  const tapes = [{ variable: variable(shape, 'float64'), initial: unwritten(shape, 'float64'), row: index, value }];
  return loop({ index, start: ORIGIN, steps, carries: [], tapes }).tapes[0];
}

/** The computed histories that are read at a lag, as one matrix: a row for each value, a column for each member of a sweep. */
class StateMatrix {
  readonly names: string[];
  readonly shape: [rows: number, members: number];
  readonly #call: Call;
  readonly #added: AxisCollection;
  readonly #ends: number[] = [];

  constructor(call: Call) {
    const { scheme, setting, dependencies } = call;
    const isLagged = (name: string): boolean => dependencies.some(({ history, most }) => history === name && most > 0);
    this.#call = call;
    this.#added = new AxisCollection(setting.addedAxes);
    this.names = scheme.order.filter((name) => isLagged(name) && !setting.system.equation(name).data);
    for (const name of this.names) this.#ends.push((this.#ends.at(-1) ?? 0) + this.#ownAxes(name).size);
    this.shape = [this.#ends.at(-1) ?? 0, this.#added.size];
  }

  #ownAxes(name: string): AxisCollection {
    return new AxisCollection(this.#call.scheme.layout(name).axes.list.filter((axis) => !this.#isAdded(axis)));
  }

  #isAdded = ({ name }: Axis): boolean => this.#call.setting.added.includes(name as string);

  nameOfRow(row: number): string {
    return this.names[this.#ends.findIndex((end) => row < end)];
  }

  join(values: readonly Node[]): Node {
    const blocks = this.names.map((name, i) => {
      const own = this.#ownAxes(name);
      const { axes, targets } = broadcastAxes([own, this.#added, this.#call.scheme.layout(name).axes]);
      return reshape(broadcast(cast(values[i], 'float64'), axes.shape, targets[2]), [own.size, this.shape[1]]);
    });
    return concat(blocks, 0);
  }

  /** One history, which is the same along any added axis that doesn't reach it. */
  split(matrix: Node, name: string): LabelledArray {
    const own = this.#ownAxes(name);
    const { axes } = this.#call.scheme.layout(name);
    const rows = slice(matrix, 0, this.#ends[this.names.indexOf(name)] - own.size, own.size);
    const full = wrap(reshape(rows, [...own.shape, ...this.#added.shape]), [...own, ...this.#added]);
    return move(full, axes, (node) =>
      this.#added.list.reduceRight((kept, axis, i) => (axes.has(axis) ? kept : pick(kept, own.length + i, 0)), node),
    );
  }
}
