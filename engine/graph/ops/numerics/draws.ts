/** Random bits turned into draws. A discrete draw takes 48 of them as two floats of 24, which both dtypes hold. */
import type { Language, Routine, Value } from '../language.ts';
import { isFiniteValue, like, mulAdd, routine } from './basics.ts';
import { exp, expm1 } from './exponential.ts';
import { formatOf } from './format.ts';
import { log, log1p, logOfParts, logSeries } from './logarithm.ts';
import { ASYMPTOTIC, HALF_LOG_TWO_PI, stirlingError } from './special.ts';
import { threefry } from './threefry.ts';
import { sineBend } from './trigonometric.ts';

/** How many values each half of a discrete draw's bits can take. */
export const DIGIT = 2 ** 24;

/** Transformed rejection holds from this mean on. */
const LARGE_MEAN = 10;

/** Each attempt succeeds 3 times in 4 or more, so only parameters that overflow can use them all. */
const MOST_ATTEMPTS = 64;

/** Box and Muller's method, from `u` in (0, 1] and an angle of `halfTurns` in [-1/2, 1/2]. */
export function normal(k: Language, u: Value, halfTurns: Value): Value {
  const radius = k.sqrt(k.mul(logOfParts(k, k.mantissaOf(u), k.exponentOf(u)), -2));
  const angle = k.mul(halfTurns, Math.PI);
  return k.mul(radius, k.add(angle, sineBend(k, angle)));
}

/** Whether the fraction with the two digits is below p. Comparing digit by digit resolves a tiny p in float32 too. */
function isBelow(k: Language, high: Value, low: Value, p: Value): Value {
  return k.lt(low, k.mul(k.sub(k.mul(p, DIGIT), high), DIGIT));
}

const isProbability = (k: Language, p: Value): Value => k.and(k.ge(p, 0), k.le(p, 1));

export function bernoulli(k: Language, high: Value, low: Value, p: Value): Value {
  return k.where(isProbability(k, p), k.cast(isBelow(k, high, low, p), p.dtype), NaN);
}

export function poisson(k: Language, high: Value, low: Value, rate: Value): Value {
  const isValid = k.and(k.ge(rate, 0), isFiniteValue(k, rate));
  return count(k, [POISSON_BY_INVERSION, POISSON_BY_REJECTION], [high, low, rate], rate, isValid);
}

export function binomial(k: Language, high: Value, low: Value, n: Value, p: Value): Value {
  const isCount = k.and(k.and(k.ge(n, 0), isFiniteValue(k, n)), k.eq(k.floor(n), n));
  const rarer = k.atMost(p, k.sub(1, p));
  const methods = [BINOMIAL_BY_INVERSION, BINOMIAL_BY_REJECTION];
  const drawn = count(k, methods, [high, low, n, rarer], k.mul(n, rarer), k.and(isCount, isProbability(k, p)));
  return k.where(k.gt(p, 0.5), k.sub(n, drawn), drawn);
}

/** A count is above 0 with a probability less than its mean, so most draws of a rare event call nothing. */
function count(k: Language, [inversion, rejection]: Routine[], args: Value[], mean: Value, isValid: Value): Value {
  const isLarge = k.ge(mean, LARGE_MEAN);
  const small = k.call(inversion, args, {
    when: k.and(k.and(isValid, k.not(isLarge)), isBelow(k, args[0], args[1], mean)),
    otherwise: k.where(isValid, like(k, mean, 0), NaN),
  });
  return k.call(rejection, args, { when: k.and(isValid, isLarge), otherwise: small });
}

/**
 * Walks up a law from log P(0), with `ratio(i)` = P(i) / P(i - 1), until the tail is below the random fraction.
 * Following the tail rather than the sum keeps rare events' probabilities precise.
 */
function invert(k: Language, high: Value, low: Value, logFirst: Value, ratio: (i: Value) => Value): Value {
  const u = k.mul(mulAdd(k, k.add(low, 0.5), 1 / DIGIT, high), 1 / DIGIT);
  const firstTail = k.neg(expm1(k, logFirst));
  const noise = k.mul(firstTail, 2 ** -formatOf(u).precision);
  const [after] = k.repeat([like(k, u, 0), exp(k, logFirst), firstTail], (i, mass, tail) => {
    const next = k.add(i, 1);
    const nextMass = k.mul(mass, ratio(next));
    return { next: [next, nextMass, k.sub(tail, nextMass)], again: k.and(k.lt(u, tail), k.gt(nextMass, noise)) };
  });
  return k.sub(after, 1);
}

const POISSON_BY_INVERSION = routine('poissonByInversion', (k, high, low, rate) =>
  invert(k, high, low, k.neg(rate), (i) => k.div(rate, i)),
);

const BINOMIAL_BY_INVERSION = routine('binomialByInversion', (k, high, low, n, p) => {
  const odds = k.div(p, k.sub(1, p));
  return invert(k, high, low, k.mul(n, log1p(k, k.neg(p))), (i) => k.div(k.mul(odds, k.add(k.sub(n, i), 1)), i));
});

/** The hat of Hörmann's transformed rejection with squeeze (PTRS and BTRS, 1993), in the letters of his papers. */
interface Hat {
  readonly a: Value;
  readonly b: Value;
  /** Where the hat peaks, less the mean. */
  readonly shift: number;
  /** Below this height a point is under the law for certain. */
  readonly squeeze: Value;
  /** Scales the hat to lie above the law's probabilities. */
  readonly height: Value;
}

/**
 * `clearanceOf(height, count, distance, ...parameters)` is the log of the law over a point's height. The distance from
 * the mean is kept apart from the count, whose rounding would swamp it when the mean is large.
 */
function reject(k: Language, bits: Value[], mean: Value, hat: Hat, clearanceOf: Routine, parameters: Value[]): Value {
  const [key0, key1] = bits.map((digit) => k.cast(digit, 'int32'));
  const base = k.floor(mean);
  const fraction = k.sub(mean, base);
  const [drawn] = k.repeat([base, k.constant(0, 'int32')], (_, attempt) => {
    const [first, second] = threefry(k, key0, key1, attempt, k.constant(0, 'int32'));
    const u = k.mul(k.add(k.cast(first, mean.dtype), 0.5), 2 ** -32);
    const v = k.mul(k.add(k.cast(k.shiftRight(second, 1), mean.dtype), 0.5), 2 ** -31);
    const margin = k.sub(0.5, k.abs(u));
    const slope = k.div(hat.a, margin);
    const offset = k.floor(mulAdd(k, mulAdd(k, slope, 2, hat.b), u, k.add(fraction, hat.shift)));
    const candidate = k.add(base, offset);

    const isSqueezed = k.and(k.ge(margin, 0.07), k.le(v, hat.squeeze));
    const height = k.div(k.mul(v, hat.height), k.add(k.div(slope, margin), hat.b));
    const clearance = k.call(clearanceOf, [height, candidate, k.sub(offset, fraction), ...parameters], {
      when: k.and(k.not(isSqueezed), k.gt(margin, 0)),
      otherwise: k.where(isSqueezed, like(k, u, 1), -1),
    });
    const isAccepted = k.ge(clearance, 0);
    return {
      next: [k.where(isAccepted, candidate, base), k.add(attempt, 1)],
      again: k.and(k.not(isAccepted), k.lt(attempt, MOST_ATTEMPTS)),
    };
  });
  return drawn;
}

/** The log of the Poisson probability of i = mean + distance, in Loader's form (2000), where nothing large cancels. */
function logPoisson(k: Language, i: Value, distance: Value, mean: Value): Value {
  const s = k.div(k.mul(distance, 0.5), mulAdd(k, distance, 0.5, mean));
  const near = k.mul(s, mulAdd(k, i, logSeries(k, s), distance));
  const deviance = k.where(k.lt(k.abs(s), 0.17), near, k.sub(k.mul(i, log(k, k.div(i, mean))), distance));
  let error = stirlingError(k, i);
  for (let n = 1, factorial = 1; n < ASYMPTOTIC; factorial *= ++n) {
    error = k.where(k.eq(i, n), Math.log(factorial / n ** (n + 0.5)) + n - HALF_LOG_TWO_PI[0], error);
  }
  const positive = k.sub(mulAdd(k, log(k, i), -0.5, -HALF_LOG_TWO_PI[0]), k.add(deviance, error));
  return k.where(k.gt(i, 0), positive, k.where(k.eq(i, 0), k.neg(mean), -formatOf(i).largest));
}

/** A binomial probability is that of two Poisson counts, given their sum. */
function logBinomial(k: Language, i: Value, distance: Value, n: Value, mean: Value): Value {
  const failures = logPoisson(k, k.sub(n, i), k.neg(distance), k.sub(n, mean));
  return k.sub(k.add(logPoisson(k, i, distance, mean), failures), logPoisson(k, n, like(k, n, 0), n));
}

const POISSON_CLEARANCE = routine('poissonClearance', (k, height, i, distance, rate) =>
  k.sub(logPoisson(k, i, distance, rate), log(k, height)),
);

const POISSON_BY_REJECTION = routine('poissonByRejection', (k, high, low, rate) => {
  const b = mulAdd(k, k.sqrt(rate), 2.53, 0.931);
  const hat = {
    a: mulAdd(k, b, 0.02483, -0.059),
    b,
    shift: 0.43,
    squeeze: k.sub(0.9277, k.div(3.6224, k.sub(b, 2))),
    height: k.add(1.1239, k.div(1.1328, k.sub(b, 3.4))),
  };
  return reject(k, [high, low], rate, hat, POISSON_CLEARANCE, [rate]);
});

/** This hat is scaled to the probability of the mode. */
const BINOMIAL_LOG_CLEARANCE = routine('binomialLogClearance', (k, height, i, distance, n, p) => {
  const mean = k.mul(n, p);
  const fraction = k.sub(mean, k.floor(mean));
  const toMode = k.floor(k.add(fraction, p));
  const atMode = logBinomial(k, k.add(k.floor(mean), toMode), k.sub(toMode, fraction), n, mean);
  return k.sub(k.sub(logBinomial(k, i, distance, n, mean), atMode), log(k, height));
});

/** Up to this far from the mode, multiplying the ratios of neighbours is quicker than taking logarithms. */
const LONGEST_WALK = 32;

/** Only the sign counts. A close call is left to the logarithms, so that rounding never decides it another way. */
const BINOMIAL_CLEARANCE = routine('binomialClearance', (k, height, i, distance, n, p) => {
  const mean = k.mul(n, p);
  const mode = k.add(k.floor(mean), k.floor(k.add(k.sub(mean, k.floor(mean)), p)));
  const [low, high] = [k.atMost(i, mode), k.atLeast(i, mode)];
  const isNear = k.and(k.le(k.sub(high, low), LONGEST_WALK), k.and(k.ge(low, 0), k.le(high, k.atMost(n, 2 ** 20))));
  const odds = k.div(p, k.sub(1, p));
  const [ratio] = k.repeat([like(k, p, 1), low], (product, j) => {
    const next = k.add(j, 1);
    const longer = k.mul(product, k.div(k.mul(odds, k.sub(n, j)), next));
    return { next: [k.where(k.lt(j, high), longer, product), next], again: k.and(isNear, k.lt(next, high)) };
  });
  const excess = k.sub(k.div(k.where(k.lt(i, mode), k.div(1, ratio), ratio), height), 1);
  return k.call(BINOMIAL_LOG_CLEARANCE, [height, i, distance, n, p], {
    when: k.not(k.and(isNear, k.gt(k.abs(excess), 1e-3))),
    otherwise: excess,
  });
});

const BINOMIAL_BY_REJECTION = routine('binomialByRejection', (k, high, low, n, p) => {
  const mean = k.mul(n, p);
  const deviation = k.sqrt(k.mul(mean, k.sub(1, p)));
  const b = mulAdd(k, deviation, 2.53, 1.15);
  const hat = {
    a: mulAdd(k, b, 0.0248, mulAdd(k, p, 0.01, -0.0873)),
    b,
    shift: 0.5,
    squeeze: k.sub(0.92, k.div(4.2, b)),
    height: k.mul(k.add(2.83, k.div(5.1, b)), deviation),
  };
  return reject(k, [high, low], mean, hat, BINOMIAL_CLEARANCE, [n, p]);
});

/** A gamma draw of rate 1. A shape of 0 gives 0. */
export function gamma(k: Language, high: Value, low: Value, shape: Value): Value {
  return k.call(GAMMA_BY_REJECTION, [high, low, shape], {
    when: k.and(k.gt(shape, 0), isFiniteValue(k, shape)),
    otherwise: k.where(k.eq(shape, 0), like(k, shape, 0), NaN),
  });
}

/** Marsaglia and Tsang's method (2000). A shape under 1 is raised by 1, and the draw scaled back by u^(1 / shape). */
const GAMMA_BY_REJECTION = routine('gammaByRejection', (k, high, low, shape) => {
  const [key0, key1] = [high, low].map((digit) => k.cast(digit, 'int32'));
  const bits = (attempt: Value, use: number): Value[] => threefry(k, key0, key1, attempt, k.constant(use, 'int32'));
  const centred = (word: Value, scale: number): Value => k.mul(k.add(k.cast(word, shape.dtype), 0.5), scale);
  const fraction = (word: Value): Value => centred(k.shiftRight(word, 1), 2 ** -31);

  const isSmall = k.lt(shape, 1);
  const d = k.add(shape, k.where(isSmall, like(k, shape, 2 / 3), -1 / 3));
  const c = k.div(1, k.sqrt(k.mul(d, 9)));
  const first = k.constant(0, 'int32');
  const [drawn] = k.repeat([d, first], (_, attempt) => {
    const [radius, angle] = bits(attempt, 0);
    const x = normal(k, fraction(radius), centred(angle, 2 ** -32));
    const step = k.atLeast(k.mul(c, x), -1);
    // (1 + step)^3 - 1, which keeps its digits when a large shape makes the step tiny.
    const excess = k.mul(step, mulAdd(k, k.add(step, 3), step, 3));
    const bound = mulAdd(k, d, k.sub(k.mul(log1p(k, step), 3), excess), k.mul(k.mul(x, x), 0.5));
    const isAccepted = k.and(k.gt(step, -1), k.lt(log(k, fraction(bits(attempt, 1)[0])), bound));
    return {
      next: [k.where(isAccepted, mulAdd(k, d, excess, d), d), k.add(attempt, 1)],
      again: k.and(k.not(isAccepted), k.lt(attempt, MOST_ATTEMPTS)),
    };
  });
  return k.where(isSmall, k.mul(drawn, exp(k, k.div(log(k, fraction(bits(first, 2)[0])), shape))), drawn);
});
