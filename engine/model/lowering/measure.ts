/** The few values of a call that decide the shape of its loop, and so are worked out on the host. */
import { LabelledArray, NO_AXES, valuesNow, wrap } from '../../array/index.ts';
import { type AxisCollection, snap } from '../../axes/index.ts';
import { LimitError, ModelError, quote } from '../../errors/index.ts';
import { data, scalar } from '../../graph/index.ts';
import { atSite, atTerm } from '../definition/blame.ts';
import { mapValues } from '../definition/definition.ts';
import { isFixed } from '../definition/methods.ts';
import { futureRead } from '../definition/resolve.ts';
import { isClock, numberIn, type Term, type TermOf, termsOf, valueIn } from '../definition/terms.ts';
import { mapMembers } from './batching.ts';
import { variedReachOf } from './origin.ts';
import { type Context, frameAt, ORIGIN, replayIn } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { Sweep } from './sweep.ts';
import type { System } from './system.ts';
import type { Rule } from './units.ts';

export interface Lag {
  readonly least: number;
  readonly most: number;
  /** int32, where the lag comes from the params. It may have axes, as in a sweep of delays. */
  readonly steps?: LabelledArray;
}

export const LONGEST_LAG = 2 ** 26;

/** After twice the decay times that take a weight below float64 rounding, to allow for a past that grows. */
const DECAYS_SUMMED = 74;

export const powerOfTwoAbove = (count: number): number => 2 ** (32 - Math.clz32(count));

const DELAY_STEPS = 1024;
/** How much longer than at its start a fit may make a delay. */
const ROOM_TO_FIT = 4;

export interface Measured {
  readonly given: ReadonlyMap<string, unknown>;
  /** A param in float64, whatever the run's precision. */
  exact(name: string): unknown;
  readonly sweep: Sweep;
  readonly free: readonly string[];
  readonly delaySteps?: number;
}

const isPlain = (lag: Term): boolean => Number.isInteger(numberIn(lag)) && (numberIn(lag) as number) <= LONGEST_LAG;

export function measure(system: System, call: Measured): Pick<Bindings, 'lags' | 'horizons'> & { delaySteps: number } {
  const lags = new Map<Term, Lag>();
  for (const { term: read, site } of system.units.flatMap(({ reads }) => reads)) {
    const [lag] = read.args;
    if (read.kind !== 'read' || isPlain(lag)) continue;
    const measured = (): Lag => {
      refuseVarying(lag, system, call);
      return lagOf(read, ...valuesOf({ term: lag, site }, system, call));
    };
    lags.set(
      lag,
      atSite(site, () => atTerm(read, measured)),
    );
  }
  const horizons = new Map<Term, number>();
  for (const { init } of system.equations.values()) {
    if (init?.term.kind !== 'tail') continue;
    const { term: tail, site } = init;
    const reach = variedReachOf(system, tail.name);
    const decay = (): number => extremesOf(valuesOf({ term: tail.args[0], site }, system, call)[0])[1];
    const horizon = (): number => horizonOf(decay() / system.clock.stepFor('convolve'), tail.name);
    horizons.set(tail, reach < Infinity ? reach : atSite(site, horizon));
  }
  return {
    lags,
    horizons,
    delaySteps: powerOfTwoAbove(Math.min(call.delaySteps ?? delayStepsOf(system, call), LONGEST_LAG) - 1),
  };
}

/** The values of a rule of the params, for every member of the sweep. */
function valuesOf(rule: Rule, system: System, { given, exact, sweep }: Measured): [ArrayLike<number>, AxisCollection] {
  const plain = rule.term.kind === 'name' ? given.get(rule.term.name) : valueIn(rule.term);
  if (typeof plain === 'number') return [[plain], NO_AXES];
  const params = new Map(paramsIn(rule.term).map((name) => [name, exact(name)]));
  const arrays = [...params.values()].filter((param) => param instanceof LabelledArray);
  const swept = sweep.axes.map(({ name }) => name);
  const [values] = mapMembers(swept, arrays, (members) => {
    const own = mapValues(params, (param) => members[arrays.indexOf(param as LabelledArray)] ?? param);
    const context = { system, dtype: 'float64', params: own } as unknown as Context;
    return [replayIn(context, frameAt(context, ORIGIN))(rule)];
  });
  return [valuesNow(values)[0], values.axes];
}

const paramsIn = (rule: Term): string[] => termsOf([rule]).flatMap((term) => (term.kind === 'name' ? [term.name] : []));

function refuseVarying(lag: Term, { clock }: System, { given, free }: Measured): void {
  for (const name of paramsIn(lag)) {
    if (free.includes(name))
      throw new ModelError(`The param ${quote(name)} sets a lag, which has no derivative. In a derivative, use delay.`);
    if (clock.isIn(given.get(name))) throw new ModelError(`The lag ${quote(name)} can't vary in time.`);
  }
  if (termsOf([lag]).some((term) => isClock(term, 'dt'))) clock.stepFor('A lag that uses dt');
}

/** With fixed steps, the longest delay tells how many steps to keep. Half as many again allow for those that events cut. */
function delayStepsOf(system: System, call: Measured): number {
  const { solver, clock } = system;
  if (!solver || solver.delays.length === 0 || !isFixed(solver.method)) return DELAY_STEPS;
  const steps = solver.delays.map(({ term: { args }, site }) => {
    const names = paramsIn(args[1]);
    const varies = termsOf([args[1]]).some((term) => term.kind === 'read' || isClock(term, 't') || isClock(term, 'k'));
    if (varies || names.some((name) => clock.isIn(call.given.get(name)))) return DELAY_STEPS;
    const longest = extremesOf(valuesOf({ term: args[1], site }, system, call)[0])[1] / clock.stepFor('delay');
    const isFitted = names.some((name) => call.free.includes(name));
    return isFitted ? Math.max(DELAY_STEPS, ROOM_TO_FIT * longest || 0) : Math.max(0, longest || 0);
  });
  return Math.ceil(1.5 * Math.min(clock.last, Math.max(...steps))) + 16;
}

function lagOf({ name, args }: TermOf<'read'>, values: ArrayLike<number>, axes: AxisCollection): Lag {
  const whole = Float64Array.from(values, (value) => {
    if (Number.isInteger(snap(value))) return snap(value);
    throw new ModelError(`A lag of ${quote(name)} is a whole number of steps, not ${value}. Use round().`);
  });
  const [least, most] = extremesOf(whole);
  if (least < 0) throw futureRead(name, least);
  checkLag(name, most);
  if (numberIn(args[0]) !== undefined) return { least, most };
  const node = axes.length === 0 ? scalar(most, 'int32') : data(Int32Array.from(whole), axes.shape, 'int32');
  return { least, most, steps: wrap(node, axes) };
}

export function checkLag(history: string, lag: number): number {
  if (lag <= LONGEST_LAG) return lag;
  throw new LimitError(`The history ${quote(history)} is read ${lag} steps back; the limit is ${LONGEST_LAG}.`);
}

function extremesOf(values: ArrayLike<number>): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) [least, most] = [Math.min(least, values[i]), Math.max(most, values[i])];
  return [least, most];
}

/** A power of two, so that a slider on the decay seldom makes a new scheme. */
function horizonOf(stepsOfDecay: number, history: string): number {
  return powerOfTwoAbove(checkLag(history, Math.ceil(DECAYS_SUMMED * Math.max(0, stepsOfDecay)) || 1));
}
