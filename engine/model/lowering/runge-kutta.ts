/** One fixed step from stop to stop: a Butcher tableau applied to the derivatives, which stay a function f(t, y). */
import { cast, isFloat, literal, map, type Node, scalar } from '../../graph/index.ts';
import type { FixedMethod } from '../definition/methods.ts';
import { frameBetween, type Stops } from './frames.ts';
import { axesOf, type Context, dtypeOf, laidOut, type Replay, replayIn } from './replay.ts';
import type { FixedUnit, Rule } from './units.ts';

/** Stage `i` is at the fraction `c[i]` of the step, and starts from the earlier slopes weighted by `a[i]`. */
interface Tableau {
  readonly c: readonly number[];
  readonly a: readonly (readonly number[])[];
  readonly b: readonly number[];
}

const TABLEAUS: Record<FixedMethod, Tableau> = {
  /** Order 1. */
  euler: { c: [0], a: [[]], b: [1] },
  /** Order 2. Also called the explicit trapezoidal rule, or improved Euler. */
  heun: { c: [0, 1], a: [[], [1]], b: [1 / 2, 1 / 2] },
  /** Order 4: the classical Runge-Kutta method. */
  rk4: { c: [0, 1 / 2, 1 / 2, 1], a: [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], b: [1 / 6, 1 / 3, 1 / 3, 1 / 6] },
};

/** The sum of some rules, with the axes of a history, if there are any. */
export function totalOf(rules: readonly Rule[], history: string, context: Context, replay: Replay): Node | undefined {
  const dtype = dtypeOf(history, context) === 'float64' ? 'float64' : context.dtype;
  const parts = rules.map((rule) => laidOut(replay(rule), axesOf(history, context), dtype));
  return parts.length > 0 ? parts.reduce((sum, part) => map('add', sum, part)) : undefined;
}

/** Each of the unit's histories at the next stop. Noise is added as Euler-Maruyama has it, from the start of the step. */
export function rungeKuttaStep({ method, histories }: FixedUnit, context: Context, stops: Stops): Node[] {
  const { system, dtype } = context;
  const { clock } = system;
  const { a, b, c } = TABLEAUS[method];
  const dt = scalar(clock.stepFor(method), dtype);
  const positions = new Map(histories.map((name, i) => [name, i]));

  const timeAt = (fraction: number): Node => {
    if (fraction > 0 && fraction < 1) return clock.evenTimeAt(stops.index, 1 - fraction, dtype);
    return clock.timeAt(fraction === 1 ? stops.index : map('sub', stops.index, literal(1, 'int32')), dtype);
  };
  const replayAt = (fraction: number, y: readonly Node[]): Replay => {
    const stateOf = (name: string): Node | undefined => y[positions.get(name) ?? -1];
    return replayIn(context, frameBetween(context, stops, { t: timeAt(fraction), fraction, stateOf }));
  };
  const f = (replay: Replay): Node[] =>
    histories.map((name) => totalOf(system.equation(name).slopes, name, context, replay) as Node);

  const start = histories.map((name) => stops.valueAt(name, 1));
  const floats = start.map((y) => (isFloat(y.dtype) ? y : cast(y, dtype)));
  const atStart = replayAt(0, start);
  const slopes = [f(atStart)];
  for (let stage = 1; stage < c.length; stage++) {
    const lengths = a[stage].map((weight) => (weight === 1 ? dt : map('mul', dt, weight)));
    const y = floats.map((value, i) =>
      a[stage].reduce(
        (sum, weight, j) => (weight === 0 ? sum : map('add', sum, map('mul', slopes[j][i], lengths[j]))),
        value,
      ),
    );
    slopes.push(f(replayAt(c[stage], y)));
  }
  const weights = b.map((weight) => scalar(weight, dtype));
  const rootOfDt = map('sqrt', dt);
  return histories.map((name, i) => {
    const shares = b.map((weight, j) =>
      weight === 1 ? slopes[j][i] : map('mul', slopes[j][i], slopes[j][i].dtype === dtype ? weights[j] : weight),
    );
    const drifted = map(
      'add',
      floats[i],
      map(
        'mul',
        shares.reduce((sum, share) => map('add', sum, share)),
        dt,
      ),
    );
    const { noise } = system.equation(name);
    const kick = noise && totalOf([noise], name, context, atStart);
    return cast(kick ? map('add', drifted, map('mul', kick, rootOfDt)) : drifted, dtypeOf(name, context));
  });
}
