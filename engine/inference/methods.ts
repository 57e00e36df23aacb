import { Model } from '../model/index.ts';
import type { Fit, FitOptions, Gradient, GradientOptions, Posterior, SampleOptions } from './types.ts';

declare module '../model/model.ts' {
  interface Model<Histories, Params> {
    /** A cost of the run, and its exact derivative by each param in `wrt`. Draws are held fixed by the seed. */
    gradient<H extends string, P extends string, Name extends P>(
      this: Model<H, P>,
      options: GradientOptions<Name, NoInfer<H | P>>,
    ): Promise<Gradient<Name>>;
    /**
     * Minimises a cost over the params in `wrt`, from the model's values or those in `params`. An axis that `params`
     * adds runs a separate fit for each label: several starts, or several data sets.
     */
    fit<H extends string, P extends string, Name extends P>(
      this: Model<H, P>,
      options: FitOptions<Name, NoInfer<H | P>>,
    ): Promise<Fit<Name>>;
    /** Draws the params named in `priors` from their posterior, with the No-U-Turn sampler. */
    sample<H extends string, P extends string, Name extends P>(
      this: Model<H, P>,
      options: SampleOptions<Name, NoInfer<H | P>>,
    ): Promise<Posterior<Name>>;
  }
}

// A page that only simulates never loads these.
Model.prototype.gradient = async function gradient(options) {
  return (await import('./calls.ts')).gradient(this, options);
};
Model.prototype.fit = async function fit(options) {
  return (await import('./calls.ts')).fit(this, options);
};
Model.prototype.sample = async function sample(options) {
  return (await import('./calls.ts')).sample(this, options);
};
