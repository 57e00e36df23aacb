import type { LabelledArray } from '../array/index.ts';
import type { ComputeOptions } from '../runtime/index.ts';
import type { Session, SessionOf } from '../session/index.ts';
import type { StopReason } from '../solvers/index.ts';
import type { Prior } from './priors.ts';

/** A 0-d expression of a model's params and of its histories, each an array over all the unpadded stops. */
export type Cost<Names extends string = string> = (values: Record<Names, LabelledArray>) => LabelledArray;

/** An array for each param named. */
export type ByParam<Name extends string> = Record<Name, LabelledArray>;

/** Numbers or arrays by name. */
type Values = { readonly [name: string]: number | boolean | LabelledArray | undefined } | Session;

/** The params of a function that has no model, each with the value to start from. */
export interface Starts<Param extends string> {
  readonly params: Readonly<Record<Param, number | LabelledArray>> | SessionOf<Record<Param, LabelledArray>>;
}

/** What `gradient`, `fit` and `sample` all take. */
export interface InferenceOptions extends ComputeOptions {
  /** Overrides the model's params, and so gives the point to start from. */
  readonly params?: Values;
  readonly init?: Values;
  /** Fixes the model's draws and the sampler's. By default one is picked. */
  readonly seed?: number;
  /** The precision of the run: `float64` by default. A GPU needs `float32`. */
  readonly dtype?: 'float64' | 'float32';
}

export interface GradientOptions<Name extends string, Seen extends string = string> extends InferenceOptions {
  readonly cost: Cost<Seen>;
  /** The params to differentiate by: by default all of them. */
  readonly wrt?: readonly Name[];
}

export interface Gradient<Name extends string> {
  readonly value: LabelledArray<never>;
  /** Each with the axes of its param. */
  readonly grad: ByParam<Name>;
}

/** An end of a param's range: one for all its elements, an array, or `null` for none. */
export type Bound = number | LabelledArray | null;

export interface FitOptions<Name extends string, Seen extends string = string> extends InferenceOptions {
  /** What to minimise. Give this or `residuals`. */
  readonly cost?: Cost<Seen>;
  /** An array or a list of arrays, whose sum of squares is minimised. Those that are missing (NaN) are left out. */
  readonly residuals?: (values: Record<Seen, LabelledArray>) => LabelledArray | readonly LabelledArray[];
  /** The params to fit: by default all of them. */
  readonly wrt?: readonly Name[];
  /**
   * `lm` (Levenberg-Marquardt) is the default for `residuals` and up to 100 unknowns, and `lbfgs` otherwise. Both hold
   * the model's draws fixed. `adam` draws anew at each iteration, and averages the noise out.
   */
  readonly method?: 'lm' | 'lbfgs' | 'adam';
  /** How the standard errors read a `cost`. By default a plain sum or mean of squares is taken for `leastSquares`. */
  readonly errorModel?: 'leastSquares' | 'likelihood';
  readonly bounds?: { readonly [N in NoInfer<Name>]?: readonly [lower: Bound, upper: Bound] };
  /** By default 1,000, and 5,000 for Adam. */
  readonly maxIterations?: number;
  /** The relative change that counts as none. By default 1e-9 (1e-5 in float32), and 1e-4 for Adam. */
  readonly tolerance?: number;
  /** Adam's first step. By default it is about 5% of each param's starting size. */
  readonly learningRate?: number;
  /** By default they are found by `lm`, and by `lbfgs` for up to 50 unknowns, where each costs two gradients. */
  readonly standardErrors?: boolean;
}

/** The outcome of `fit`. Its arrays end with the axes that the call's `params` added, each member being its own fit. */
export interface Fit<Name extends string> {
  readonly params: ByParam<Name>;
  /** The cost there. */
  readonly value: LabelledArray;
  /** Whether every member converged. */
  readonly converged: boolean;
  /** Why the fit stopped. Of several members, this is about the first that didn't converge, if one didn't. */
  readonly reason: StopReason;
  /** The same in a sentence. */
  readonly message: string;
  /** The most that a member took. */
  readonly iterations: number;
  /** The outcome for each member. */
  readonly members: Record<'converged' | 'reason' | 'iterations', LabelledArray>;
  /** The start and each step, along an axis `iteration`. It has `params` for up to 1,000 unknowns in all. */
  readonly path: { readonly value: LabelledArray; readonly params?: ByParam<Name> };
  /** NaN for a member that didn't converge, at a bound, and where the data don't determine the params. */
  readonly standardErrors?: ByParam<Name>;
  /** How `standardErrors` reads the cost: as a sum of squares, or as a negative log-likelihood. */
  readonly errorModel?: 'leastSquares' | 'likelihood';
  readonly seed: number;
}

/** The log density of what was observed at one stop, given the histories and params there. Its elements are added up. */
export type Observe<Names extends string = string> = (
  values: Record<Names, LabelledArray>,
) => LabelledArray | readonly LabelledArray[];

export interface FilterOptions<Observed extends string = string, Seen extends string = string>
  extends InferenceOptions {
  /** Arrays over some of the model's stops, not necessarily the same ones. NaN is missing. */
  readonly observed: Readonly<Record<Observed, LabelledArray>> | SessionOf<Record<Observed, LabelledArray>>;
  readonly observe: Observe<Seen | NoInfer<Observed>>;
  /** By default 1,000. The error of the `logLikelihood` falls as their square root. */
  readonly particles?: number;
}

/** The outcome of `filter`. Its arrays end with the axes that the call's `params` added. */
export interface Filter<Histories extends string> {
  /** The logarithm of an unbiased estimate of the likelihood. */
  readonly logLikelihood: LabelledArray;
  /** Each history's mean at each observed stop, given the observations up to there. */
  readonly mean: SessionOf<Record<Histories, LabelledArray>>;
  /** The effective sample size at each observed stop: how many of the particles count. */
  readonly ess: LabelledArray;
  readonly seed: number;
}

/** What both methods of `sample` take. */
export interface ChainOptions<Name extends string> extends InferenceOptions {
  /** The params to draw. */
  readonly priors: Readonly<Record<Name, Prior>>;
  /** By default 4. */
  readonly chains?: number;
  /** For each chain: by default 1,000. */
  readonly draws?: number;
  /** Iterations of each chain that tune the sampler, and are dropped: by default 1,000. */
  readonly warmup?: number;
}

export interface NutsOptions<Seen extends string = string> {
  /** The No-U-Turn sampler, which follows the gradient of the `logLikelihood`. */
  readonly method?: 'nuts';
  readonly logLikelihood: Cost<Seen>;
  /** By default 0.8. Nearer to 1 the steps are shorter, and diverge less. */
  readonly targetAcceptance?: number;
  /** A draw takes fewer than 2 ** maxDepth gradients. By default 10. */
  readonly maxDepth?: number;
  /**
   * What the warm-up learns the posterior's shape from: by default the `draws` alone. With their `gradients` it learns
   * sooner, and the correlations of up to 100 unknowns in place of 16, which suits hierarchical models.
   */
  readonly adaptation?: 'draws' | 'gradients';
}

export interface PmmhOptions<Observed extends string = string, Seen extends string = string>
  extends FilterOptions<Observed, Seen> {
  /** Particle marginal Metropolis-Hastings, for a stochastic model: each draw runs a `filter`. */
  readonly method: 'pmmh';
}

export type SampleOptions<
  Name extends string,
  Seen extends string = string,
  Observed extends string = string,
> = ChainOptions<Name> & (NutsOptions<Seen> | PmmhOptions<Observed, Seen>);

/** Functions of a run's histories, each over all the stops, and of its params. */
export type Summaries<Name extends string = string, Seen extends string = string> = Readonly<
  Record<Name, (values: Record<Seen, LabelledArray>) => LabelledArray>
>;

/** Whether a posterior can be trusted. */
export interface Diagnostics<Name extends string> {
  /** Rank-normalised split R-hat, which should be under 1.01. */
  readonly rHat: ByParam<Name>;
  /** The rank-normalised (bulk) effective sample size, which should be over 100 for each chain. */
  readonly ess: ByParam<Name>;
  /** How many draws of all the chains ended in a divergence. There should be none. */
  readonly divergences: number;
  /** How many gradients all the chains took, in warm-up too. */
  readonly gradients: number;
  /** A draw takes about 2 ** depth gradients. Above 7 or so, the posterior has a shape that is hard to sample. */
  readonly meanTreeDepth: number;
  /** The mean chance of accepting a proposal. */
  readonly acceptance: number;
  readonly stepSize: LabelledArray<'chain'>;
  /** What is wrong, and what to change. These go to the console too. */
  readonly warnings: readonly string[];
  readonly seed: number;
}

/** A session of draws, with axes `chain` and `draw` and then each param's own. It can be a run's `params`. */
export type Posterior<Name extends string> = SessionOf<ByParam<Name>> & { readonly diagnostics: Diagnostics<Name> };
