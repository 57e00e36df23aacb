/** Sample points for each real function, and the error of any engine over them in units in the last place. */
import { OPS } from '../../engine/graph/index.ts';
import { type Exact, exact } from './exact.ts';
import type { Engine } from './interpreter.ts';

type Float = 'float32' | 'float64';

const FORMATS = {
  float32: { precision: 24, least: -126, most: 128, round: Math.fround },
  float64: { precision: 53, least: -1022, most: 1024, round: (x) => x },
};

/** Seeded, with all 53 bits filled. */
export function uniformSource(seed: number): () => number {
  let state = BigInt(seed);
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 11n) / 2 ** 53;
  };
}

// A sampler takes a source of uniform numbers and a format, and gives one operand or several.
const between = (low, high) => (u) => low + (high - low) * u();
const binades = (low, high) => (u) => 2 ** Math.floor(between(low, high)(u)) * (1 + u());
const signed = (sampler) => (u, format) => (u() < 0.5 ? -1 : 1) * sampler(u, format);
const positive = (u, { least, most, precision }) => binades(least - precision + 1, most)(u);
const anything = signed(positive);
const small = signed(binades(-30, 0));
const ordinary = signed(binades(-4, 6));
const near = (centre) => (u, format) => centre + signed(binades(-format.precision, -1))(u);
const exponents =
  (factor) =>
  (u, { least, most, precision }) =>
    factor * between(least - precision, most + 1)(u);
const nearQuarterTurn = (u) => (Math.floor(binades(0, 26)(u)) * Math.PI) / 2;
const two = (a, b) => (u, format) => [a(u, format), b(u, format)];
const alike = (u, format) => [anything(u, format)].flatMap((x) => [x, x * signed(binades(-3, 3))(u)]);
const spanningPowers = (base) => (u, format) =>
  [format.round(base(u, format))].flatMap((x) => [x, exponents(1)(u, format) / Math.log2(x)]);

const EXPONENTIAL = [exponents(Math.LN2), between(-2, 2), ordinary, small];
const LOGARITHMIC = [positive, between(0.5, 2), near(1), between(0, 100)];
const PERIODIC = [anything, between(-7, 7), signed(binades(0, 26)), nearQuarterTurn];
const WITHIN_ONE = [between(-1, 1), small, signed(near(1)), anything];
const EVERYWHERE = [anything, between(-2, 2), ordinary, small];
const PLANE = [two(anything, anything), alike, two(ordinary, ordinary)];
const LOG_SUMS = [two(ordinary, ordinary), two(between(-2, 1), between(-2, 1)), alike];
const GAMMA = [positive, between(0, 12), between(0, 200), between(-30, 0), near(1), near(2)];

export const SAMPLERS = {
  sqrt: [positive],
  exp: EXPONENTIAL,
  exp2: [exponents(1), between(-2, 2), small],
  expm1: [...EXPONENTIAL, anything],
  log: LOGARITHMIC,
  log2: LOGARITHMIC,
  log10: LOGARITHMIC,
  log1p: [...EVERYWHERE, near(-1), signed(binades(-56, -50))],
  logaddexp: LOG_SUMS,
  logaddexp2: LOG_SUMS,
  pow: [two(between(0, 10), between(-8, 8)), ...LOGARITHMIC.map(spanningPowers)],
  sin: PERIODIC,
  cos: PERIODIC,
  tan: PERIODIC,
  arcsin: WITHIN_ONE,
  arccos: WITHIN_ONE,
  arctan: EVERYWHERE,
  arctan2: PLANE,
  hypot: PLANE,
  sinh: [...EXPONENTIAL, anything],
  cosh: EXPONENTIAL,
  tanh: EVERYWHERE,
  arcsinh: EVERYWHERE,
  arccosh: LOGARITHMIC,
  arctanh: WITHIN_ONE,
  sinc: EVERYWHERE,
  i0: EXPONENTIAL,
  i1: EXPONENTIAL,
  lgamma: GAMMA,
  digamma: GAMMA,
};

/** These pass through 0 by cancellation. Results smaller than the size given are measured in its last place. */
const ABSOLUTE_BELOW = { logaddexp: 1, logaddexp2: 1, lgamma: 1, digamma: 8 };

/** The float64 numbers closest to a multiple of pi/2, overall and where the cheaper reduction is used, and float32's. */
const HARD_ANGLES = [6381956970095103 * 2 ** 797, 45.553093477052, 16367173 * 2 ** 72, 252.89820861816406, 12345];

export interface Sample {
  args: number[];
  truth: Exact;
}

/** Points where the function is finite, with its true values. `normalOnly` leaves out subnormal operands and results. */
export function samplesOf(op: string, dtype: Float, count: number, { normalOnly = false } = {}): Sample[] {
  const format = FORMATS[dtype];
  const u = uniformSource(1);
  const points = Array.from({ length: count }, (_, i) => SAMPLERS[op][i % SAMPLERS[op].length](u, format));
  const isUsable = (x) => Number.isFinite(x) && !(normalOnly && Math.abs(x) < 2 ** (format.least + format.precision));
  return [...points, ...(SAMPLERS[op] === PERIODIC ? HARD_ANGLES : [])]
    .map((point) => [point].flat().map(format.round))
    .filter((args) => args.every((x) => x !== 0 && isUsable(x)) && isUsable(format.round(OPS[op].evaluate(...args))))
    .map((args) => ({ args, truth: exact(op, args, OPS[op].evaluate(...args)) }));
}

const timesTwoTo = (x, n) => x * 2 ** (n >> 1) * 2 ** (n - (n >> 1));

function ulpError(got: number, { high, low, exponent }: Exact, dtype: Float, absoluteBelow = 0): number {
  const { precision, least } = FORMATS[dtype];
  const binade = Math.max(exponent, least, Math.log2(absoluteBelow));
  const [nearest, rest] = [high, low].map((part) => timesTwoTo(part, exponent - binade));
  const error = Math.abs(timesTwoTo(got, -binade) - nearest - rest) * 2 ** (precision - 1);
  return Number.isNaN(error) ? Infinity : error;
}

export async function worstError(engine: Engine, op: string, dtype: Float, samples: Sample[]) {
  const results = await engine(
    op,
    dtype,
    samples[0].args.map((_, i) => samples.map(({ args }) => args[i])),
  );
  return samples
    .map(({ args, truth }, i) => ({
      args,
      got: results[i],
      ulp: ulpError(results[i], truth, dtype, ABSOLUTE_BELOW[op]),
    }))
    .reduce((worst, next) => (next.ulp > worst.ulp ? next : worst));
}
