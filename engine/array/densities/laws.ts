import { mapIn, type Node, type Operand, type OpName } from '../../graph/index.ts';
import { factorialRest, logBinomial, logPoisson } from './saddle-point.ts';

type Apply = (op: OpName, ...operands: Operand[]) => Node;

/** A probability law, written on graph nodes of one float dtype. */
export interface Density {
  readonly parameters: readonly string[];
  /** What `isValid` asks of the parameters, in words. */
  readonly needs: string;
  isValid(f: Apply, ...parameters: Node[]): Node;
  /** The least and greatest value. */
  support(...parameters: Node[]): [Operand, Operand];
  readonly isDiscrete?: boolean;
  /** For valid parameters, and `x` within the support. `chain` is a product in which 0 times log(0) is 0. */
  logDensity(f: Apply, x: Node, ...parameters: Node[]): Node;
  /** The form that takes over where one of the `sizes` is so large that the terms of `logDensity` would cancel. */
  readonly large?: {
    sizes(x: Node, ...parameters: Node[]): Node[];
    logDensity(f: Apply, x: Node, ...parameters: Node[]): Node;
  };
}

/** Below these sizes cancellation costs a log density under 2e-10 in float64, and 1e-5 in float32. */
const LARGE = { float64: 2 ** 16, float32: 16 };

const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;

const sum = (f: Apply, ...terms: Node[]): Node => terms.reduce((total, term) => f('add', total, term));
const allPositive = (f: Apply, ...parameters: Node[]): Node =>
  parameters.map((x) => f('gt', x, 0)).reduce((all, each) => f('and', all, each));
const areSizes = (f: Apply, ...parameters: Node[]): Node =>
  f('and', f('isfinite', sum(f, ...parameters)), allPositive(f, ...parameters));
const hasSpread = (f: Apply, mu: Node, sigma: Node): Node => f('and', f('isfinite', mu), allPositive(f, sigma));
const timesLog = (f: Apply, factor: Node, x: Node): Node => f('chain', factor, f('log', x));
const timesLogRest = (f: Apply, factor: Node, x: Node): Node => f('chain', factor, f('log1p', f('neg', x)));
const logFactorial = (f: Apply, n: Node): Node => f('lgamma', f('add', n, 1));
const logChoose = (f: Apply, n: Node, k: Node): Node =>
  f('sub', logFactorial(f, n), f('add', logFactorial(f, k), logFactorial(f, f('sub', n, k))));

function logNormalCurve(f: Apply, deviation: Node, sigma: Node): Node {
  const z = f('div', deviation, sigma);
  return f('sub', f('mul', -0.5, f('mul', z, z)), f('add', f('log', sigma), LOG_ROOT_TWO_PI));
}

/** log(1 + z^2), also where the square would overflow. */
function logOnePlusSquare(f: Apply, z: Node): Node {
  const size = f('absolute', z);
  return f('where', f('lt', size, 1e9), f('log1p', f('mul', z, z)), f('mul', 2, f('log', size)));
}

const logCauchyCurve = (f: Apply, deviation: Node, sigma: Node): Node =>
  f('sub', -Math.log(Math.PI), f('add', f('log', sigma), logOnePlusSquare(f, f('div', deviation, sigma))));

function logStudent(f: Apply, x: Node, nu: Node, mu: Node, sigma: Node): Node {
  const half = f('mul', nu, 0.5);
  const above = f('add', half, 0.5);
  const z = f('div', f('div', f('sub', x, mu), sigma), f('sqrt', nu));
  // The ratio of two gamma functions, less the part that the root of nu cancels.
  const constant = sum(
    f,
    f('sub', factorialRest(above), factorialRest(half)),
    f('sub', f('mul', f('sub', half, 0.5), f('log1p', f('div', 1, nu))), 0.5 + LOG_ROOT_TWO_PI),
  );
  return f('sub', constant, f('add', f('log', sigma), f('mul', above, logOnePlusSquare(f, z))));
}

const logGamma = (f: Apply, x: Node, shape: Node, rate: Node): Node =>
  f(
    'sub',
    f('add', timesLog(f, shape, rate), timesLog(f, f('sub', shape, 1), x)),
    f('add', f('mul', rate, x), f('lgamma', shape)),
  );

function logLargeGamma(f: Apply, x: Node, shape: Node, rate: Node): Node {
  const scaled = f('mul', rate, x);
  const inside = f('add', logPoisson(shape, scaled), f('sub', f('log', shape), f('log', x)));
  // Where the product may underflow, nothing cancels.
  return f('where', f('gt', scaled, 1e-30), inside, logGamma(f, x, shape, rate));
}

function logLargeBeta(f: Apply, x: Node, a: Node, b: Node): Node {
  const rest = f('sub', 1, x);
  const logFactor = f('log', f('mul', f('minimum', a, b), f('div', f('maximum', a, b), f('add', a, b))));
  const inside = f('sub', f('add', logBinomial(a, b, x, rest), logFactor), f('add', f('log', x), f('log', rest)));
  const atEnd = (near: Node, far: Node): Node => f('add', f('chain', f('sub', near, 1), -Infinity), f('log', far));
  return f('where', f('eq', x, 0), atEnd(a, b), f('where', f('eq', x, 1), atEnd(b, a), inside));
}

function logLargeNegativeBinomial(f: Apply, count: Node, mean: Node, dispersion: Node): Node {
  const [p, q] = [mean, dispersion].map((part) => f('div', part, f('add', mean, dispersion)));
  const binomial = logBinomial(count, dispersion, p, q, f('mul', f('sub', count, mean), q));
  return f('sub', binomial, f('log1p', f('div', count, dispersion)));
}

export const DENSITIES = {
  normal: {
    parameters: ['mu', 'sigma'],
    needs: 'a finite mu and sigma > 0',
    isValid: hasSpread,
    support: () => [-Infinity, Infinity],
    logDensity: (f, x, mu, sigma) => logNormalCurve(f, f('sub', x, mu), sigma),
  },
  logNormal: {
    parameters: ['mu', 'sigma'],
    needs: 'a finite mu and sigma > 0',
    isValid: hasSpread,
    support: () => [0, Infinity],
    logDensity: (f, x, mu, sigma) =>
      f('where', f('gt', x, 0), f('sub', logNormalCurve(f, f('sub', f('log', x), mu), sigma), f('log', x)), -Infinity),
  },
  halfNormal: {
    parameters: ['sigma'],
    needs: 'sigma > 0',
    isValid: allPositive,
    support: () => [0, Infinity],
    logDensity: (f, x, sigma) => f('add', logNormalCurve(f, x, sigma), Math.LN2),
  },
  studentT: {
    parameters: ['nu', 'mu', 'sigma'],
    needs: 'a finite nu > 0, a finite mu and sigma > 0',
    isValid: (f, nu, mu, sigma) => f('and', areSizes(f, nu), hasSpread(f, mu, sigma)),
    support: () => [-Infinity, Infinity],
    logDensity: logStudent,
  },
  cauchy: {
    parameters: ['mu', 'sigma'],
    needs: 'a finite mu and sigma > 0',
    isValid: hasSpread,
    support: () => [-Infinity, Infinity],
    logDensity: (f, x, mu, sigma) => logCauchyCurve(f, f('sub', x, mu), sigma),
  },
  halfCauchy: {
    parameters: ['sigma'],
    needs: 'sigma > 0',
    isValid: allPositive,
    support: () => [0, Infinity],
    logDensity: (f, x, sigma) => f('add', logCauchyCurve(f, x, sigma), Math.LN2),
  },
  exponential: {
    parameters: ['rate'],
    needs: 'a finite rate > 0',
    isValid: areSizes,
    support: () => [0, Infinity],
    logDensity: (f, x, rate) => f('sub', f('log', rate), f('mul', rate, x)),
  },
  uniform: {
    parameters: ['a', 'b'],
    needs: 'finite ends with a < b',
    isValid: (f, a, b) => hasSpread(f, f('sub', b, a), f('sub', b, a)),
    support: (a, b) => [a, b],
    logDensity: (f, _, a, b) => f('neg', f('log', f('sub', b, a))),
  },
  gamma: {
    parameters: ['shape', 'rate'],
    needs: 'shape > 0 and rate > 0',
    isValid: areSizes,
    support: () => [0, Infinity],
    logDensity: logGamma,
    large: { sizes: (_, shape) => [shape], logDensity: logLargeGamma },
  },
  beta: {
    parameters: ['a', 'b'],
    needs: 'a > 0 and b > 0',
    isValid: areSizes,
    support: () => [0, 1],
    logDensity: (f, x, a, b) =>
      sum(
        f,
        timesLog(f, f('sub', a, 1), x),
        timesLogRest(f, f('sub', b, 1), x),
        f('sub', f('lgamma', f('add', a, b)), f('add', f('lgamma', a), f('lgamma', b))),
      ),
    large: { sizes: (_, a, b) => [a, b], logDensity: logLargeBeta },
  },
  poisson: {
    parameters: ['rate'],
    needs: 'a finite rate >= 0',
    isValid: (f, rate) => f('and', f('isfinite', rate), f('ge', rate, 0)),
    support: () => [0, Infinity],
    isDiscrete: true,
    logDensity: (f, count, rate) => f('sub', timesLog(f, count, rate), f('add', rate, logFactorial(f, count))),
    large: { sizes: (count) => [count], logDensity: (_, count, rate) => logPoisson(count, rate) },
  },
  binomial: {
    parameters: ['n', 'p'],
    needs: 'a finite n, and p from 0 to 1',
    isValid: (f, n, p) => f('and', f('isfinite', n), f('and', f('ge', p, 0), f('le', p, 1))),
    support: (n) => [0, n],
    isDiscrete: true,
    logDensity: (f, count, n, p) =>
      sum(f, logChoose(f, n, count), timesLog(f, count, p), timesLogRest(f, f('sub', n, count), p)),
    large: {
      sizes: (_, n) => [n],
      logDensity: (f, count, n, p) => logBinomial(count, f('sub', n, count), p, f('sub', 1, p)),
    },
  },
  negativeBinomial: {
    parameters: ['mean', 'dispersion'],
    needs: 'a finite mean >= 0 and dispersion > 0',
    isValid: (f, mean, dispersion) => f('and', f('ge', mean, 0), hasSpread(f, f('add', mean, dispersion), dispersion)),
    support: () => [0, Infinity],
    isDiscrete: true,
    logDensity: (f, count, mean, dispersion) =>
      sum(
        f,
        f('sub', f('lgamma', f('add', count, dispersion)), f('add', f('lgamma', dispersion), logFactorial(f, count))),
        timesLog(f, count, f('div', mean, f('add', mean, dispersion))),
        f('neg', f('mul', dispersion, f('log1p', f('div', mean, dispersion)))),
      ),
    large: { sizes: (count, _, dispersion) => [count, dispersion], logDensity: logLargeNegativeBinomial },
  },
} satisfies Record<string, Density>;

export type DensityName = keyof typeof DENSITIES;

/** NaN only where `x` is missing, since `sum` would skip that; whatever is impossible gives -Infinity. */
export function logDensityOf(law: Density, x: Node, parameters: readonly Node[]): Node {
  const f = mapIn(x.dtype);
  const [lower, upper] = law.support(...parameters);
  const conditions = [law.isValid(f, ...parameters), f('isfinite', x), f('ge', x, lower), f('le', x, upper)];
  if (law.isDiscrete) conditions.push(f('eq', x, f('floor', x)));
  const isPossible = conditions.reduce((all, each) => f('and', all, each));
  return f('where', isPossible, withinSupport(law, x, parameters), f('where', f('isnan', x), NaN, -Infinity));
}

function withinSupport({ logDensity, large }: Density, x: Node, parameters: readonly Node[]): Node {
  const f = mapIn(x.dtype);
  const plain = logDensity(f, x, ...parameters);
  const limit = LARGE[x.dtype as keyof typeof LARGE];
  const sizes = large?.sizes(x, ...parameters).filter((size) => mayReach(size, limit)) ?? [];
  if (!large || sizes.length === 0) return plain;
  const isLarge = sizes.map((size) => f('ge', size, limit)).reduce((any, each) => f('or', any, each));
  return f('where', isLarge, large.logDensity(f, x, ...parameters), plain);
}

/** Observed counts are at hand and mostly small, and then the second form need not be compiled. */
function mayReach(node: Node, limit: number): boolean {
  if (['view', 'reshape', 'gather', 'cast'].includes(node.kind)) return mayReach(node.inputs[0], limit);
  if (node.kind === 'scalar') return node.value >= limit;
  return node.kind !== 'data' || (node.source.values?.some((value) => value >= limit) ?? true);
}

/** Whether a node is the mark that `logDensityOf` leaves in a graph: its choice between missing and impossible. */
export function marksDensity({ kind, inputs: [, missing, impossible] }: Node): boolean {
  const isLiteral = (x: Node | undefined, value: number): boolean => x?.kind === 'literal' && Object.is(x.value, value);
  return kind === 'map' && isLiteral(missing, NaN) && isLiteral(impossible, -Infinity);
}
