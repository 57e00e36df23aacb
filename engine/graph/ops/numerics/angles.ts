/** Range reduction: an angle as a whole number of quarter turns and a rest of at most pi/4. */
import type { Language, Value } from '../language.ts';
import { exactSub, fence, like } from './basics.ts';
import { formatOf, isSingle } from './format.ts';
import { orderedSum, type Pair, PI, plus, timesConstant } from './pair.ts';

export type Reduced = [quarters: Value, rest: [Value, Value]];

/** The first 1,200 bits of 2/pi. */
const TWO_OVER_PI =
  'a2f9836e4e441529fc2757d1f534ddc0db6295993c439041fe5163abdebbc561b7246e3a424dd2e006492eea09d1921cfe1d' +
  'eb1cb129a73ee88235f52ebb4484e99c7026b45f7e413991d639835339f49c845f8bbdf9283b1ff897ffde05980fef2f118b' +
  '5a0a6d1f6d367ecf27cb09b74f463f669e5fea2d7527bac7ebe5f17b3d0739f78a5292ea6bfb5fb11f8d5d0856033046fc7b';

/** Cody and Waite's method, up to the format's `angleLimit`. */
export function reduceModest(k: Language, x: Value): Reduced {
  const parts = formatOf(x).halfPiParts;
  const quarters = k.rint(k.mul(x, 2 / Math.PI));
  let high = exactSub(k, x, k.mul(quarters, parts[0]));
  let low = k.mul(quarters, -parts[parts.length - 1]);
  for (const part of parts.slice(1, -1)) {
    const [sum, lost] = orderedSum(k, high, k.mul(quarters, -part));
    [high, low] = [sum, k.add(low, lost)];
  }
  return [quarters, orderedSum(k, high, low)];
}

/** A digit of 2/pi. Kernels have no tables, so it is picked from all of them. */
function digitAt(k: Language, place: Value, bits: number, count: number): Value {
  let digit = like(k, place, 0);
  for (let i = 0; i < count; i++) {
    const hex = TWO_OVER_PI.slice((i * bits) / 4, ((i + 1) * bits) / 4);
    digit = k.where(k.eq(place, i), Number.parseInt(hex, 16), digit);
  }
  return digit;
}

/** Drops the whole turns from a term, and deals the rest into columns of fixed point, whose sums are exact. */
function dealInto(k: Language, columns: readonly Value[], term: Value, columnBits: number): Value[] {
  let rest = exactSub(k, term, k.rint(term));
  return columns.map((sum) => {
    const shifted = k.mul(rest, 2 ** columnBits);
    const whole = k.rint(shifted);
    rest = exactSub(k, shifted, whole);
    return k.add(sum, whole);
  });
}

/**
 * Payne and Hanek's method, for any finite x: each half of x times each digit of 2/pi is exact. It is a loop because
 * shader compilers copy a routine to every place that calls it.
 */
export function reduceHuge(k: Language, x: Value): Reduced {
  const [digitBits, digitCount, columnBits] = isSingle(x) ? [12, 16, 17] : [24, 50, 44];
  const zero = like(k, x, 0);
  const top = k.highPart(x);
  const start = [zero, top, exactSub(k, x, top), zero, zero, zero, zero];
  const [, , , ...columns] = k.repeat(start, (place, high, low, ...sums) => {
    const turns = k.mul(digitAt(k, place, digitBits, digitCount), 0.25);
    const halves = [high, low].map((half) => fence(k, k.mul(half, 2 ** -digitBits)));
    const dealt = halves.reduce((totals, half) => dealInto(k, totals, k.mul(half, turns), columnBits), sums);
    return { next: [k.add(place, 1), ...halves, ...dealt], again: k.lt(place, digitCount - 1) };
  });
  const [first, ...others] = columns.map((sum, column) => k.mul(sum, 4 * 2 ** (-columnBits * (column + 1))));
  const quarters = k.rint(first);
  return [
    quarters,
    toRadians(
      k,
      others.reduce((sum: Pair, part) => plus(k, sum, [part]), [exactSub(k, first, quarters)]),
    ),
  ];
}

/** For an angle of `halfTurns` * pi. */
export function reduceHalfTurns(k: Language, halfTurns: Value): Reduced {
  const doubled = k.add(halfTurns, halfTurns);
  const quarters = k.rint(doubled);
  return [quarters, toRadians(k, [exactSub(k, doubled, quarters)])];
}

function toRadians(k: Language, quarters: Pair): [Value, Value] {
  return orderedSum(k, ...timesConstant(k, quarters, [PI[0] / 2, PI[1] / 2]));
}
