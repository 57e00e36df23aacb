import { callWithRules, Model, resolveParams, unroll } from '../model/index.ts';
import type { Source } from './options.ts';
import type { Fit, FitOptions, Gradient, GradientOptions, Posterior, SampleOptions } from './types.ts';

declare module '../model/model.ts' {
  interface Model<Histories, Params> {
    /** A cost of the run, and its exact derivative by each param in `wrt`. Draws are held fixed by the seed. */
    gradient<H extends string, P extends string, Name extends P = P>(
      this: Model<H, P>,
      options: GradientOptions<Name, NoInfer<H | P>>,
    ): Promise<Gradient<Name>>;
    /**
     * Minimises a cost over the params in `wrt`, from the model's values or those in `params`. An axis that `params`
     * adds runs a separate fit for each label: several starts, or several data sets.
     */
    fit<H extends string, P extends string, Name extends P = P>(
      this: Model<H, P>,
      options: FitOptions<Name, NoInfer<H | P>>,
    ): Promise<Fit<Name>>;
    /** Draws the params named in `priors` from their posterior, with the No-U-Turn sampler. */
    sample<H extends string, P extends string, Name extends P = P>(
      this: Model<H, P>,
      options: SampleOptions<Name, NoInfer<H | P>>,
    ): Promise<Posterior<Name>>;
  }
}

const sourceOf = (model: Model): Source => ({
  keys: ['init'],
  subjectOf: ({ params, init, seed, dtype }) => ({
    params: resolveParams(model, params),
    dtype,
    seed,
    addedAxes: () => (params || init ? unroll(model, { params, init, seed, dtype }).added : []),
    unroll: (free, seedOffset) => unroll(model, { params, init, seed, dtype }, { free, seedOffset }),
    call: (work, scope, added) => callWithRules(work, scope, { dtype, added }),
  }),
});

// A page that only simulates never loads these.
Model.prototype.gradient = async function gradient(options) {
  return (await import('./calls.ts')).gradient(sourceOf(this), options);
};
Model.prototype.fit = async function fit(options) {
  return (await import('./calls.ts')).fit(sourceOf(this), options);
};
Model.prototype.sample = async function sample(options) {
  return (await import('./calls.ts')).sample(sourceOf(this), options);
};
