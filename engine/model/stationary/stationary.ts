import { type LabelledArray, move, wrap } from '../../array/index.ts';
import { AxisCollection } from '../../axes/index.ts';
import { LimitError, ModelError, quote } from '../../errors/index.ts';
import {
  cast,
  concat,
  data,
  filled,
  iota,
  loop,
  map,
  type Node,
  pick,
  pushForward,
  reshape,
  slice,
  unwritten,
  variable,
} from '../../graph/index.ts';
import { type ComputeOptions, read } from '../../runtime/index.ts';
import { Call } from '../lowering/call.ts';
import { steadyFrame, steadyStops } from '../lowering/frames.ts';
import { hasInit } from '../lowering/origin.ts';
import { ORIGIN, replayIn } from '../lowering/replay.ts';
import { totalOf } from '../lowering/runge-kutta.ts';
import { type SettingOptions, settle } from '../lowering/setting.ts';
import { stepOf } from '../lowering/step.ts';
import type { System } from '../lowering/system.ts';
import { findFixedPoint, isSolvable, type StepMap } from './fixed-point.ts';

/** The histories of the model's `state` at a point that a step leaves unchanged. */
export async function findStationary(
  system: System,
  options: SettingOptions & ComputeOptions,
): Promise<[string, LabelledArray][]> {
  const call = new Call(settle(system, { ...options, dtype: 'float64' }));
  const state = new StateVector(call);
  if (state.names.length === 0) return [];
  const { origin, context } = call.scheme;
  const { axes } = call.setting.sweep;
  const point = variable([state.size], 'float64');
  const shape = [state.size, ...axes.map(({ length }) => length)];

  const computing = { backend: options.backend, signal: options.signal };
  const valuesOf = (root: Node, values?: Float64Array): Promise<Float64Array> => {
    const [bound] = call.bind(
      [[root, undefined]],
      values ? [[point, { node: data(values, shape, 'float64'), axes }]] : [],
    );
    return read(bound, computing) as Promise<Float64Array>;
  };
  const drift = driftOf(call, state, point);
  const jacobian = jacobianOf(drift, point);
  const stepMap: StepMap = {
    size: state.size,
    members: call.setting.sweep.size,
    isDifference: (row) => system.unitOf(state.nameOfRow(row)).kind === 'update',
    drift: (values) => valuesOf(drift, values),
    jacobian: (values) => valuesOf(jacobian, values),
    after: (values, steps) => valuesOf(repeatedly(call, state, point, steps), values),
  };
  if (system.solver && !isSolvable(stepMap)) {
    throw new LimitError(
      `The state has ${state.size} values in each of ${stepMap.members} members, too many to solve for. Run the model until it settles.`,
    );
  }
  const starts = state.names.map((name) =>
    hasInit(name, context) ? origin.atZero(name) : pick(origin.pastRows(name, 1), 0, 0),
  );
  const { values, worst } = await findFixedPoint(stepMap, await valuesOf(state.join(starts)));
  if (worst !== undefined) {
    const name = state.nameOfRow(worst);
    throw new ModelError(
      `No stationary state was found from init: the history ${quote(system.equation(name).owner ?? name)} keeps changing.`,
    );
  }
  const found = system.state.filter((name) => state.has(name));
  const all = data(values, shape, 'float64');
  return Promise.all(
    found.map(async (name) => [name, await state.arrayOf(all, name).compute(computing)] as const),
  ) as never;
}

/** Each history's next value after a state that has stood for ever, with draws at their means and inputs at index 0. */
function stepFrom({ scheme }: Call, state: StateVector, point: Node, isHeld: (name: string) => boolean) {
  const input = (name: string): Node | undefined => (scheme.origin.data(name) ? scheme.origin.atZero(name) : undefined);
  const before = (name: string): Node =>
    input(name) ??
    (state.has(name) ? cast(state.part(point, name), scheme.layout(name).dtype) : (scheme.initial(name) as Node));
  const stops = { ...steadyStops(ORIGIN, before), isNoiseFree: true };
  return { before, after: stepOf(scheme, stops, (name) => (isHeld(name) ? before(name) : input(name))) };
}

/** How far one step moves the state. A derivative is taken as it is, since a difference would lose a slow rate in rounding. */
function driftOf(call: Call, state: StateVector, point: Node): Node {
  const { context } = call.scheme;
  const { system } = context;
  const isIntegrated = (name: string): boolean => ['fixed', 'solver'].includes(system.unitOf(name).kind);
  const { before, after } = stepFrom(call, state, point, isIntegrated);
  const replay = replayIn(context, steadyFrame(context, ORIGIN, before));
  const drifts = state.names.map((name) => {
    const now = state.part(point, name);
    if (!isIntegrated(name)) return map('sub', cast(after.get(name) as Node, 'float64'), now);
    const slope = totalOf(system.equation(name).slopes, name, context, replay);
    return slope ? map('mul', slope, system.clock.stepAt(ORIGIN, 'float64')) : filled(now.shape, 0, 'float64');
  });
  return state.join(drifts);
}

/** For each value of the point in turn, the derivative of the drift by it. */
function jacobianOf(drift: Node, point: Node): Node {
  const [steps] = point.shape;
  const index = variable([], 'int32');
  const direction = cast(map('eq', iota(steps), index), 'float64');
  const [value] = pushForward([drift], new Map([[point, direction]])).tangents;
  const shape = [steps, steps];
  const tapes = [{ variable: variable(shape, 'float64'), initial: unwritten(shape, 'float64'), row: index, value }];
  return loop({ index, start: ORIGIN, steps, carries: [], tapes }).tapes[0];
}

function repeatedly(call: Call, state: StateVector, initial: Node, steps: number): Node {
  const current = variable(initial.shape, 'float64');
  const { after } = stepFrom(call, state, current, () => false);
  const next = state.join(state.names.map((name) => after.get(name) as Node));
  return loop({
    index: variable([], 'int32'),
    start: ORIGIN,
    steps,
    carries: [{ variable: current, initial, next }],
    tapes: [],
  }).carries[0];
}

/** One member's computed histories that are read at a lag, as one vector. */
class StateVector {
  readonly names: string[];
  readonly size: number = 0;
  readonly #call: Call;
  readonly #starts = new Map<string, number>();
  readonly #rows: string[] = [];

  constructor(call: Call) {
    const { scheme, setting, dependencies } = call;
    this.#call = call;
    this.names = scheme.order.filter((name) => dependencies.depthOf(name) > 0 && !setting.system.equation(name).data);
    for (const name of this.names) {
      this.#starts.set(name, this.size);
      this.size += scheme.layout(name).axes.size;
    }
  }

  has(name: string): boolean {
    return this.#starts.has(name);
  }

  nameOfRow(row: number): string {
    this.#rows[row] ??= this.names.findLast((name) => (this.#starts.get(name) as number) <= row) as string;
    return this.#rows[row];
  }

  join(values: readonly Node[]): Node {
    const sizeOf = (i: number): number => this.#call.scheme.layout(this.names[i]).axes.size;
    return concat(
      values.map((value, i) => reshape(cast(value, 'float64'), [sizeOf(i)])),
      0,
    );
  }

  /** One history of a vector, or of one for each member. */
  part(vector: Node, name: string): Node {
    const { axes } = this.#call.scheme.layout(name);
    return reshape(slice(vector, 0, this.#starts.get(name) as number, axes.size), [
      ...axes.shape,
      ...vector.shape.slice(1),
    ]);
  }

  /** One history, which is the same along any added axis that doesn't reach it. */
  arrayOf(vectors: Node, name: string): LabelledArray {
    const own = this.#call.scheme.layout(name).axes;
    const [{ axes }, added] = [this.#call.layout(name), this.#call.setting.sweep.axes];
    return move(wrap(this.part(vectors, name), new AxisCollection([...own, ...added])), axes, (node) =>
      added.reduceRight((kept, axis, i) => (axes.has(axis) ? kept : pick(kept, own.length + i, 0)), node),
    );
  }
}
