/** The few values of a call that decide the shape of its loop, and so are worked out on the host. */
import { type LabelledArray, NO_AXES, valuesNow, wrap } from '../../array/index.ts';
import { type AxisCollection, snap } from '../../axes/index.ts';
import { LimitError, ModelError, quote } from '../../errors/index.ts';
import { data, scalar } from '../../graph/index.ts';
import { atTerm } from '../definition/blame.ts';
import { numberIn } from '../definition/formulas.ts';
import { futureRead } from '../definition/resolve.ts';
import { type Term, termsOf } from '../definition/terms.ts';
import { variedReachOf } from './past.ts';
import { constantReplay } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { System } from './system.ts';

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

export function measure(
  system: System,
  given: ReadonlyMap<string, unknown>,
  exact: () => Bindings,
  free: readonly string[],
): Pick<Bindings, 'lags' | 'horizons'> {
  let replay: ((term: Term) => LabelledArray) | undefined;
  const valuesOf = (term: Term): [values: ArrayLike<number>, axes: AxisCollection] => {
    const plain = term.kind === 'name' ? given.get(term.name) : term.value;
    if (typeof plain === 'number' && term.args.length === 0) return [[plain], NO_AXES];
    replay ??= constantReplay(exact());
    const array = replay(term);
    return [valuesNow(array)[0], array.axes];
  };

  const lags = new Map<Term, Lag>();
  const horizons = new Map<Term, number>();
  for (const [name, reads] of system.reads) {
    system.inRule(name, 'update', () => {
      for (const read of reads) {
        if (read.kind !== 'read') continue;
        const fixed = numberIn(read.args[0]) ?? NaN;
        if (Number.isInteger(fixed) && fixed <= LONGEST_LAG) lags.set(read.args[0], { least: fixed, most: fixed });
        else
          atTerm(read, () => {
            refuseVarying(read.args[0], system, given, free);
            lags.set(read.args[0], lagOf(read, ...valuesOf(read.args[0])));
          });
      }
      const { init } = system.equation(name);
      if (init?.kind !== 'tail') return;
      const reach = variedReachOf(system, init.name);
      const decay = (): number => extremesOf(valuesOf(init.args[0])[0])[1];
      horizons.set(init, reach < Infinity ? reach : horizonOf(decay() / system.clock.step, init.name));
    });
  }
  return { lags, horizons };
}

function refuseVarying(lag: Term, system: System, given: ReadonlyMap<string, unknown>, free: readonly string[]): void {
  for (const { kind, name } of termsOf([lag])) {
    if (kind !== 'name') continue;
    if (free.includes(name)) throw new ModelError(`The param ${quote(name)} sets a lag, which has no derivative.`);
    if (system.clock.isIn(given.get(name))) throw new ModelError(`The lag ${quote(name)} can't vary in time.`);
  }
}

function lagOf({ name, args }: Term, values: ArrayLike<number>, axes: AxisCollection): Lag {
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
