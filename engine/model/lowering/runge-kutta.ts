/** One fixed step from stop to stop: a Butcher tableau applied to the derivatives, which stay a function f(t, y). */
import { cast, literal, map, type Node, type RealDType, scalar, substitute, variable } from '../../graph/index.ts';
import type { FixedMethod } from '../definition/methods.ts';
import { frameBetween, type Stops } from './frames.ts';
import { Blocks, worthPacking } from './packing.ts';
import { axesOf, type Context, dtypeOf, laidOut, type Replay, replayIn } from './replay.ts';
import type { FixedUnit, Rule } from './units.ts';

/** Stage `i` is at the fraction `c[i]` of the step, and starts from the earlier slopes weighted by `a[i]`. */
interface Tableau {
  readonly c: readonly number[];
  readonly a: readonly (readonly number[])[];
  readonly b: readonly number[];
}

export const TABLEAUS: Record<FixedMethod, Tableau> = {
  /** Order 1. */
  euler: { c: [0], a: [[]], b: [1] },
  /** Order 2. Also called the explicit trapezoidal rule, or improved Euler. */
  heun: { c: [0, 1], a: [[], [1]], b: [1 / 2, 1 / 2] },
  /** Order 4: the classical Runge-Kutta method. */
  rk4: { c: [0, 1 / 2, 1 / 2, 1], a: [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], b: [1 / 6, 1 / 3, 1 / 3, 1 / 6] },
};

const floatOf = (history: string, context: Context): RealDType =>
  dtypeOf(history, context) === 'float64' ? 'float64' : context.dtype;

/** The sum of some rules, with the axes of a history, if there are any. */
export function totalOf(rules: readonly Rule[], history: string, context: Context, replay: Replay): Node | undefined {
  const parts = rules.map((rule) => laidOut(replay(rule), axesOf(history, context), floatOf(history, context)));
  return parts.length > 0 ? parts.reduce((sum, part) => map('add', sum, part)) : undefined;
}

/** The derivatives at a time within the step, for states that are given as blocks. */
type Field = (fraction: number, y: readonly Node[]) => Node[];

/** The tableau's increment over one step, before it is multiplied by `dt`. */
function meanSlope({ a, b, c }: Tableau, f: Field, start: readonly Node[], dt: Node): Node[] {
  const slopes: Node[][] = [];
  for (const [stage, fraction] of c.entries()) {
    const moved = (y: Node, i: number): Node =>
      a[stage].reduce(
        (sum, weight, j) => (weight === 0 ? sum : map('add', sum, map('mul', slopes[j][i], times(dt, weight)))),
        y,
      );
    slopes.push(f(fraction, start.map(moved)));
  }
  return start.map((_, i) =>
    b.map((weight, j) => times(slopes[j][i], weight)).reduce((sum, share) => map('add', sum, share)),
  );
}

const times = (x: Node, factor: number): Node => (factor === 1 ? x : map('mul', x, factor));

/** Each of the unit's histories at the next stop. Noise is added as Euler-Maruyama has it, from the start of the step. */
export function rungeKuttaStep({ method, histories, reads }: FixedUnit, context: Context, stops: Stops): Node[] {
  const { system, dtype, params } = context;
  const { clock } = system;
  const positions = new Map(histories.map((name, i) => [name, i]));
  const replayAt = (fraction: number, t: Node, y: readonly Node[]): Replay =>
    replayIn(context, frameBetween(context, stops, { t, fraction, stateOf: (name) => y[positions.get(name) ?? -1] }));
  const timeAt = (fraction: number): Node => {
    if (fraction > 0 && fraction < 1) return clock.evenTimeAt(stops.index, 1 - fraction, dtype);
    return clock.timeAt(fraction === 1 ? stops.index : map('sub', stops.index, literal(1, 'int32')), dtype);
  };

  const before = histories.map((name) => cast(stops.valueAt(name, 1), floatOf(name, context)));
  const blocks = new Blocks(
    worthPacking([...positions.values()], (i) => before[i].shape.length === 0 && before[i].dtype === dtype),
  );
  const start = blocks.pack(before);
  const slopesAt = (fraction: number, t: Node, y: readonly Node[]): Node[] => {
    const replay = replayAt(fraction, t, blocks.unpack(y));
    return blocks.pack(histories.map((name) => totalOf(system.equation(name).slopes, name, context, replay) as Node));
  };
  // The rules are traced once for all the stages, unless they read something that is interpolated.
  const tracedOnce = (): Field => {
    const [t, y] = [variable([], dtype), start.map((block) => variable(block.shape, block.dtype))];
    const slopes = slopesAt(0, t, y);
    return (fraction, values) =>
      substitute(slopes, new Map([[t, timeAt(fraction)], ...y.map((block, i): [Node, Node] => [block, values[i]])]));
  };
  const interpolates = (): boolean =>
    reads.some(({ nearest }) => nearest === 0) || [...params.values()].some((param) => clock.isIn(param));
  const f: Field =
    method === 'euler' || interpolates() ? (fraction, y) => slopesAt(fraction, timeAt(fraction), y) : tracedOnce();

  const dt = scalar(clock.stepFor(method), dtype);
  const drifted = meanSlope(TABLEAUS[method], f, start, dt).map((slope, i) =>
    map('add', start[i], map('mul', slope, dt)),
  );
  const atStart = replayAt(0, timeAt(0), before);
  return blocks.unpack(drifted).map((value, i) => {
    const { noise } = system.equation(histories[i]);
    const kick = noise && totalOf([noise], histories[i], context, atStart);
    return cast(kick ? map('add', value, map('mul', kick, map('sqrt', dt))) : value, dtypeOf(histories[i], context));
  });
}
