import type { Language, Value } from '../language.ts';
import { clamp, exactSub, fence, like, mulAdd, polynomial, scale, square } from './basics.ts';
import { formatOf, isSingle } from './format.ts';
import { both, minus, orderedSum, over, type Pair, plus, rounded } from './pair.ts';

/** From here on, e^-x is lost beside 1 in either dtype. */
const SATURATION = 40;

/** e^r - 1 - r, for |r| up to log(2) / 2. */
const curvature = (k: Language, r: Value): Value => k.mul(square(k, r), polynomial(k, r, formatOf(r).exp));

const doublingsIn = (k: Language, x: Value): Value => k.rint(k.mul(x, Math.LOG2E));

/** e^x as 2^n * (1 + excess), in the fewest operations. */
function reduce(k: Language, x: Value): [excess: Value, n: Value] {
  const n = doublingsIn(k, x);
  const [high, low] = formatOf(x).ln2Parts;
  const r = k.sub(exactSub(k, x, k.mul(n, high)), k.mul(n, low));
  return [k.add(r, curvature(k, r)), n];
}

/** As `reduce`, with an excess good to a small fraction of its last place. */
function reducePair(k: Language, x: Pair): [excess: [Value, Value], n: Value] {
  const n = doublingsIn(k, rounded(k, x));
  const [high, low] = formatOf(n).ln2Parts;
  const head = exactSub(k, x[0], k.mul(n, high));
  const tail = k.sub(x[1] ?? 0, k.mul(n, low));
  return [[head, k.add(tail, curvature(k, k.add(head, tail)))], n];
}

function onePlus(k: Language, [head, tail]: [Value, Value]): Pair {
  const [high, low] = orderedSum(k, like(k, head, 1), head);
  return [high, k.add(low, tail)];
}

const inRange = (k: Language, x: Value): Value => clamp(k, x, ...formatOf(x).expRange);

export function exp(k: Language, x: Value): Value {
  const [excess, n] = reduce(k, inRange(k, x));
  return scale(k, k.add(excess, 1), n);
}

export function exp2(k: Language, x: Value): Value {
  const limit = 2 * formatOf(x).exponentLimit;
  const bounded = clamp(k, x, -limit, limit);
  const n = k.rint(bounded);
  const r = k.mul(k.sub(bounded, n), Math.LN2);
  return scale(k, k.add(k.add(r, curvature(k, r)), 1), n);
}

/** Close enough that a result which the dtype can hold, such as 10^3, comes out exactly. */
export function expOfPair(k: Language, [high, low]: [Value, Value]): Value {
  const [excess, n] = reducePair(k, [inRange(k, high), clamp(k, low, -0.5, 0.5)]);
  return scale(k, rounded(k, onePlus(k, excess)), n);
}

/** e^x and e^x - 1, both divided by 2^n, and the 1 / 2^n that they differ by. */
function scaledParts(k: Language, x: Value): { whole: Pair; lessOne: Pair; unit: Value; n: Value } {
  const [excess, n] = reducePair(k, [clamp(k, x, -SATURATION, formatOf(x).expRange[1])]);
  const unit = k.twoTo(k.atLeast(k.neg(n), -60));
  return { whole: onePlus(k, excess), lessOne: plus(k, minus(k, [like(k, x, 1)], [unit]), excess), unit, n };
}

export function expm1(k: Language, x: Value): Value {
  const { lessOne, n } = scaledParts(k, x);
  return k.copysign(scale(k, rounded(k, lessOne), n), x);
}

/** 2 sinh x = (e^x - 1) + (e^x - 1) / e^x, which has no cancellation. */
export function sinh(k: Language, x: Value): Value {
  const size = k.abs(x);
  const { whole, lessOne, unit, n } = scaledParts(k, size);
  const mirrored = both(over(k, lessOne, whole), (part) => k.mul(part, unit));
  return k.copysign(scale(k, rounded(k, plus(k, lessOne, mirrored)), k.sub(n, 1)), x);
}

export function cosh(k: Language, x: Value): Value {
  const { whole, unit, n } = scaledParts(k, k.abs(x));
  return scale(k, rounded(k, plus(k, whole, [k.div(square(k, unit), rounded(k, whole))])), k.sub(n, 1));
}

/** tanh x = (e^2x - 1) / (e^2x + 1). float32 has the slack to do without pairs. */
export function tanh(k: Language, x: Value): Value {
  const size = k.atMost(k.abs(x), SATURATION / 2);
  const doubled = k.add(size, size);
  if (isSingle(x)) {
    const [excess, n] = reduce(k, doubled);
    const power = k.twoTo(n);
    const lessOne = mulAdd(k, power, excess, fence(k, k.sub(power, 1)));
    const ratio = k.div(lessOne, k.add(lessOne, 2));
    // A GPU's x / x need not be 1.
    return k.copysign(k.target === 'gpu' ? k.where(k.gt(size, 9), 1, k.atMost(ratio, 1)) : ratio, x);
  }
  const { whole, lessOne, unit } = scaledParts(k, doubled);
  return k.copysign(rounded(k, over(k, lessOne, plus(k, whole, [unit]))), x);
}
