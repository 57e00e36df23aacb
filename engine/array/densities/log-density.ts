import { ArgumentError } from '../../errors/index.ts';
import { cast, commonDType, floatOf, scalar } from '../../graph/index.ts';
import { alignNodes, type LabelledArray, type Operand, operation, wrap } from '../core.ts';
import { DENSITIES, type DensityName, logDensityOf } from './laws.ts';

/** Refuses a call of `owner` that doesn't have one argument for each name. */
export function checkCount(owner: string, names: readonly string[], args: readonly unknown[]): void {
  if (args.length === names.length) return;
  throw new ArgumentError(`${owner} takes (${names.join(', ')}), but was given ${args.length} arguments.`);
}

function declare<Args extends Operand[]>(law: DensityName): (...args: Args) => LabelledArray {
  const name = `logDensity.${law}`;
  return operation(name, (...args: Args) => {
    checkCount(name, ['x', ...DENSITIES[law].parameters], args);
    const { axes, nodes } = alignNodes(name, args);
    const dtype = floatOf(commonDType(nodes));
    const [x, ...parameters] = nodes.map((node) =>
      typeof node === 'number' ? scalar(node, dtype) : cast(node, dtype),
    );
    return wrap(logDensityOf(DENSITIES[law], x, parameters), axes);
  });
}

/**
 * Log-likelihoods, element by element and with their constants: `logDensity.poisson(observed, I).sum()`. The
 * arguments broadcast by axis name. A missing (NaN) observation gives NaN, which `sum` skips. An impossible one, or
 * an invalid parameter, gives -Infinity. Formulas call them by the same names.
 */
export const logDensity = {
  normal: declare<[x: Operand, mu: Operand, sigma: Operand]>('normal'),
  /** `mu` and `sigma` are those of the logarithm. */
  logNormal: declare<[x: Operand, mu: Operand, sigma: Operand]>('logNormal'),
  halfNormal: declare<[x: Operand, sigma: Operand]>('halfNormal'),
  /** `nu` is the degrees of freedom, and `sigma` the scale. */
  studentT: declare<[x: Operand, nu: Operand, mu: Operand, sigma: Operand]>('studentT'),
  cauchy: declare<[x: Operand, mu: Operand, sigma: Operand]>('cauchy'),
  halfCauchy: declare<[x: Operand, sigma: Operand]>('halfCauchy'),
  /** The mean is `1 / rate`. */
  exponential: declare<[x: Operand, rate: Operand]>('exponential'),
  uniform: declare<[x: Operand, a: Operand, b: Operand]>('uniform'),
  /** The mean is `shape / rate`. */
  gamma: declare<[x: Operand, shape: Operand, rate: Operand]>('gamma'),
  beta: declare<[x: Operand, a: Operand, b: Operand]>('beta'),
  poisson: declare<[count: Operand, rate: Operand]>('poisson'),
  binomial: declare<[count: Operand, n: Operand, p: Operand]>('binomial'),
  /** The variance is `mean + mean ** 2 / dispersion`. */
  negativeBinomial: declare<[count: Operand, mean: Operand, dispersion: Operand]>('negativeBinomial'),
};
