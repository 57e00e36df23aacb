/** The functions that have a meaning inside a rule alone. A model sees each call while it traces the rule. */
import { type LabelledArray, type Operand, operation } from '../../array/index.ts';
import { ModelError } from '../../errors/index.ts';
import type { LawName } from '../definition/laws.ts';

function declareDraw<Args extends unknown[]>(law: LawName): (...args: Args) => LabelledArray {
  return operation(law, (): never => {
    throw new ModelError(`${law}() draws inside a model's update only. Elsewhere, use random.`);
  });
}

/** In an update: a standard normal draw for each element of the history, and of `like` if that is given. */
export const normal = declareDraw<[options?: { like: Operand }]>('normal');

/** In an update: a uniform draw in [0, 1) for each element of the history, and of `like` if that is given. */
export const uniform = declareDraw<[options?: { like: Operand }]>('uniform');

/** In an update: 1 with probability `p`, else 0, for each element of the history and step. */
export const bernoulli = declareDraw<[p: Operand]>('bernoulli');

/** In an update: an exact Poisson count for each element of the history and step. */
export const poisson = declareDraw<[rate: Operand]>('poisson');

/** In an update: an exact binomial count for each element of the history and step. */
export const binomial = declareDraw<[n: Operand, p: Operand]>('binomial');

/** In an update: an exponential draw, whose mean is `1 / rate`. */
export const exponential = declareDraw<[rate: Operand]>('exponential');

/** In an update: a gamma draw, whose mean is `shape / rate`. */
export const gamma = declareDraw<[shape: Operand, rate: Operand]>('gamma');

/** In an update: a count with this mean, and the variance `mean + mean ** 2 / dispersion`. */
export const negativeBinomial = declareDraw<[mean: Operand, dispersion: Operand]>('negativeBinomial');

/** In an update: counts along an axis of `p` that add up to `n`, and are in proportion to `p` on average. */
export const multinomial = declareDraw<[n: Operand, p: Operand, axis: string]>('multinomial');

/** In a derivative or a rate: `x` at the time `t - tau`, from its `past` where that is before the start. */
export const delay: (x: Operand, tau: Operand) => LabelledArray = operation('delay', (): never => {
  throw new ModelError("delay() has a meaning inside a model's derivative only. Elsewhere, use shift.");
});
