import { mapIn, type Node, type Operand, type OpName } from '../graph/index.ts';

type Apply = (op: OpName, ...operands: Operand[]) => Node;

/** A probability law, written on graph nodes of one float dtype. */
export interface Law {
  readonly parameters: readonly string[];
  /** What `isValid` asks of the parameters, in words. */
  readonly needs: string;
  isValid(f: Apply, ...parameters: Node[]): Node;
  /** The least and greatest value. */
  support(...parameters: Node[]): [Operand, Operand];
  readonly isDiscrete?: boolean;
  /** For valid parameters, and `x` within the support. `chain` is a product in which 0 times log(0) is 0. */
  logDensity(f: Apply, x: Node, ...parameters: Node[]): Node;
}

const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;

const sum = (f: Apply, ...terms: Node[]): Node => terms.reduce((total, term) => f('add', total, term));
const allPositive = (f: Apply, ...parameters: Node[]): Node =>
  parameters.map((x) => f('gt', x, 0)).reduce((all, each) => f('and', all, each));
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

export const LAWS = {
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
    isValid: allPositive,
    support: () => [0, Infinity],
    logDensity: (f, x, shape, rate) =>
      f(
        'sub',
        f('add', timesLog(f, shape, rate), timesLog(f, f('sub', shape, 1), x)),
        f('add', f('mul', rate, x), f('lgamma', shape)),
      ),
  },
  beta: {
    parameters: ['a', 'b'],
    needs: 'a > 0 and b > 0',
    isValid: allPositive,
    support: () => [0, 1],
    logDensity: (f, x, a, b) =>
      sum(
        f,
        timesLog(f, f('sub', a, 1), x),
        timesLogRest(f, f('sub', b, 1), x),
        f('sub', f('lgamma', f('add', a, b)), f('add', f('lgamma', a), f('lgamma', b))),
      ),
  },
  poisson: {
    parameters: ['rate'],
    needs: 'a finite rate >= 0',
    isValid: (f, rate) => f('and', f('isfinite', rate), f('ge', rate, 0)),
    support: () => [0, Infinity],
    isDiscrete: true,
    logDensity: (f, count, rate) => f('sub', timesLog(f, count, rate), f('add', rate, logFactorial(f, count))),
  },
  binomial: {
    parameters: ['n', 'p'],
    needs: 'a finite n, and p from 0 to 1',
    isValid: (f, n, p) => f('and', f('isfinite', n), f('and', f('ge', p, 0), f('le', p, 1))),
    support: (n) => [0, n],
    isDiscrete: true,
    logDensity: (f, count, n, p) =>
      sum(f, logChoose(f, n, count), timesLog(f, count, p), timesLogRest(f, f('sub', n, count), p)),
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
  },
} satisfies Record<string, Law>;

export type LawName = keyof typeof LAWS;

/** NaN only where `x` is missing, since `sum` would skip that; whatever is impossible gives -Infinity. */
export function logDensityOf(law: Law, x: Node, parameters: readonly Node[]): Node {
  const f = mapIn(x.dtype);
  const [lower, upper] = law.support(...parameters);
  const conditions = [law.isValid(f, ...parameters), f('isfinite', x), f('ge', x, lower), f('le', x, upper)];
  if (law.isDiscrete) conditions.push(f('eq', x, f('floor', x)));
  const isPossible = conditions.reduce((all, each) => f('and', all, each));
  return f('where', isPossible, law.logDensity(f, x, ...parameters), f('where', f('isnan', x), NaN, -Infinity));
}
