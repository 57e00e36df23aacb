import type { Language, Value } from '../language.ts';
import { type Reduced, reduceHalfTurns, reduceHuge, reduceModest } from './angles.ts';
import {
  clamp,
  exactSub,
  isFiniteValue,
  isOdd,
  type Lowering,
  like,
  mulAdd,
  polynomial,
  routine,
  square,
} from './basics.ts';
import { formatOf, isSingle } from './format.ts';
import {
  both,
  choose,
  minus,
  negated,
  orderedSum,
  over,
  type Pair,
  PI,
  plus,
  plusNumber,
  root,
  rounded,
  times,
  timesConstant,
} from './pair.ts';

/** sin r - r, for |r| up to pi/2. */
export function sineBend(k: Language, r: Value): Value {
  const z = square(k, r);
  return k.mul(k.mul(r, z), polynomial(k, z, formatOf(r).sin));
}

/** The sine of a reduced angle, turned on by `shift` quarters. */
function sineOf(k: Language, [quarters, [high, low]]: Reduced, shift: number): Pair {
  const z = square(k, high);
  const sine: Pair = [high, k.add(low, sineBend(k, high))];
  const [head, lost] = orderedSum(k, like(k, z, 1), k.mul(z, -0.5));
  const cosine: Pair = [
    head,
    mulAdd(k, square(k, z), polynomial(k, z, formatOf(z).cos), k.sub(lost, k.mul(high, low))),
  ];
  const turned = shift === 0 ? quarters : k.add(quarters, shift);
  const sign = alternation(k, k.floor(k.mul(turned, 0.5)));
  return both(choose(k, isOdd(k, turned), cosine, sine), (part) => k.mul(part, sign));
}

/** (-1)^n. */
function alternation(k: Language, n: Value): Value {
  const half = k.mul(n, 0.5);
  return mulAdd(k, k.sub(k.floor(half), half), 4, 1);
}

/** sin(x + shift * pi/2) from one polynomial over half a turn, which is as close as float32 needs. */
function leanSine(k: Language, x: Value, shift: number): Value {
  const turns = k.mul(x, 1 / Math.PI);
  const n = shift === 0 ? k.rint(turns) : k.floor(turns);
  const halfTurns = shift === 0 ? n : k.add(n, 0.5);
  const r = formatOf(x).halfPiParts.reduce((rest, part) => exactSub(k, rest, k.mul(halfTurns, 2 * part)), x);
  const sine = clamp(k, k.add(r, sineBend(k, r)), -1, 1);
  return k.mul(sine, shift === 0 ? alternation(k, n) : k.neg(alternation(k, n)));
}

/** A function of an angle, with the rare huge angles out of line. `lean` is a cheaper way for float32. */
function periodic(name: string, finish: (k: Language, angle: Reduced) => Value, lean?: Lowering): Lowering {
  const beyondLimit = (k: Language, x: Value): Value => k.gt(k.abs(x), formatOf(x).angleLimit);
  const huge = routine(`${name}Huge`, (k, x) => k.where(isFiniteValue(k, x), finish(k, reduceHuge(k, x)), NaN));
  const general: Lowering = (k, x) =>
    k.call(huge, [x], { when: beyondLimit(k, x), otherwise: finish(k, reduceModest(k, x)) });
  // On the CPU this runs in float64, where most such angles are modest again.
  const large = routine(`${name}Large`, general);
  return (k, x) => {
    if (!isSingle(x)) return general(k, x);
    const otherwise = lean ? lean(k, x) : finish(k, reduceModest(k, x));
    return k.call(k.target === 'cpu' ? large : huge, [x], { when: beyondLimit(k, x), otherwise });
  };
}

/** Range reduction turns -0 into 0. */
const keepingZero =
  (lower: Lowering): Lowering =>
  (k, x) =>
    k.where(k.eq(x, 0), x, lower(k, x));

export const sin = keepingZero(
  periodic(
    'sin',
    (k, angle) => rounded(k, sineOf(k, angle, 0)),
    (k, x) => leanSine(k, x, 0),
  ),
);
export const cos = periodic(
  'cos',
  (k, angle) => rounded(k, sineOf(k, angle, 1)),
  (k, x) => leanSine(k, x, 1),
);
export const tan = keepingZero(
  periodic('tan', (k, angle) => rounded(k, over(k, sineOf(k, angle, 0), sineOf(k, angle, 1)))),
);

/** sin(pi x), or with a `shift` of 1 cos(pi x). Their zeros are exact. */
export const sinPi = (k: Language, x: Value, shift = 0): Pair => sineOf(k, reduceHalfTurns(k, x), shift);

export function sinc(k: Language, x: Value): Value {
  const size = k.atMost(k.abs(x), 2 ** 60);
  const ratio = rounded(k, over(k, sinPi(k, size), timesConstant(k, [size], PI)));
  return k.where(k.lt(size, 2 ** -30), 1, k.where(isFiniteValue(k, x), ratio, NaN));
}

/** The angle of a point at (x, y) or its mirror image (-x, y), for finite x and y that are not negative nor both 0. */
function angleOf(k: Language, y: Pair, x: Pair, isMirrored?: Value): Value {
  const isSteep = k.gt(rounded(k, y), rounded(k, x));
  const slope = over(k, choose(k, isSteep, x, y), choose(k, isSteep, y, x));
  // arctan t = pi/4 + arctan((t - 1) / (t + 1)) keeps the polynomial within tan(pi/8).
  const isDiagonal = k.gt(slope[0], Math.SQRT2 - 1);
  const t = choose(k, isDiagonal, over(k, plusNumber(k, slope, -1), plusNumber(k, slope, 1)), slope);
  const nearT = rounded(k, t);
  const z = square(k, nearT);
  let angle: Pair = [t[0], mulAdd(k, k.mul(nearT, z), polynomial(k, z, formatOf(z).arctan), t[1])];
  let eighths = k.cast(isDiagonal, z.dtype);
  for (const [reflects, about] of [
    [isSteep, 2],
    [isMirrored, 4],
  ] as const) {
    if (reflects === undefined) continue;
    angle = choose(k, reflects, negated(k, angle), angle);
    eighths = k.where(reflects, k.sub(about, eighths), eighths);
  }
  return rounded(k, plus(k, timesConstant(k, [k.mul(eighths, 0.25)], PI), angle));
}

export function arctan(k: Language, x: Value): Value {
  return k.copysign(angleOf(k, [k.atMost(k.abs(x), 2 ** 60)], [like(k, x, 1)]), x);
}

export function arctan2(k: Language, y: Value, x: Value): Value {
  const longer = k.maximum(k.abs(x), k.abs(y));
  // Infinite sides count as 1 and the others as 0. Short ones are stretched, so that no step of a division underflows.
  const stretch = k.where(k.lt(longer, 2 ** 30), like(k, x, 2 ** 64), 1);
  const [height, width] = [y, x].map((side) =>
    k.where(k.eq(longer, Infinity), k.cast(k.eq(k.abs(side), Infinity), x.dtype), k.mul(k.abs(side), stretch)),
  );
  const isMirrored = k.lt(k.copysign(1, x), 0);
  return k.copysign(angleOf(k, [height], [k.where(k.eq(longer, 0), 1, width)], isMirrored), y);
}

/** A side of the right triangle with a hypotenuse of 1 and another side x. */
function otherSide(k: Language, x: Value): Pair {
  const one: Pair = [like(k, x, 1)];
  return root(k, times(k, minus(k, one, [x]), plus(k, one, [x])));
}

const withinOne = (k: Language, x: Value, angle: Value): Value => k.where(k.le(k.abs(x), 1), angle, NaN);

export const arcsin: Lowering = (k, x) => withinOne(k, x, k.copysign(angleOf(k, [k.abs(x)], otherSide(k, x)), x));
export const arccos: Lowering = (k, x) => withinOne(k, x, angleOf(k, otherSide(k, x), [k.abs(x)], k.lt(x, 0)));
