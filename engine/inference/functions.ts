import type { ChainOptions, Fit, FitOptions, NutsOptions, Posterior, Starts } from './types.ts';

/**
 * Minimises a cost, or the squares of some residuals, over the params of a plain array function. The options and the
 * result are those of `model.fit`.
 *
 *     await fit({ params: { a: 0, b: 1 }, residuals: ({ a, b }) => x.mul(b).add(a).sub(y) })
 */
export async function fit<Param extends string, Name extends Param = Param>(
  options: Omit<FitOptions<Name, NoInfer<Param>>, 'params' | 'init'> & Starts<Param>,
): Promise<Fit<Name>> {
  return (await import('./calls.ts')).fit(undefined, options);
}

/** Draws the params of a plain array function from their posterior. The options and the result are those of `model.sample`. */
export async function sample<Param extends string, Name extends Param>(
  options: Omit<ChainOptions<Name>, 'params' | 'init'> & NutsOptions<NoInfer<Param>> & Starts<Param>,
): Promise<Posterior<Name>> {
  return (await import('./calls.ts')).sample(undefined, options);
}
