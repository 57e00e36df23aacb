import type { LabelledArray } from '../array/index.ts';
import type { RunOptions } from '../model/index.ts';
import type { ComputeOptions } from '../runtime/index.ts';
import type { SessionOf } from '../session/index.ts';
import type { StopReason } from '../solvers/index.ts';
import type { Prior } from './priors.ts';

/** A 0-d expression of a model's params and of its histories, each an array over all the unpadded stops. */
export type Cost<Names extends string = string> = (values: Record<Names, LabelledArray>) => LabelledArray;

/** An array for each param named. */
export type ByParam<Name extends string> = Record<Name, LabelledArray>;

/** What `gradient`, `fit` and `sample` all take. */
export interface InferenceOptions extends ComputeOptions {
  /** Overrides the model's params, and so gives the point to start from. */
  readonly params?: RunOptions['params'];
  readonly init?: RunOptions['init'];
  /** Fixes the model's draws and the sampler's. By default one is picked. */
  readonly seed?: number;
  /** The precision of the run: `float64` by default. A GPU needs `float32`. */
  readonly dtype?: 'float64' | 'float32';
}

export interface GradientOptions<Name extends string, Seen extends string = string> extends InferenceOptions {
  readonly cost: Cost<Seen>;
  /** The params to differentiate by. */
  readonly wrt: readonly Name[];
}

export interface Gradient<Name extends string> {
  readonly value: LabelledArray<never>;
  /** Each with the axes of its param. */
  readonly grad: ByParam<Name>;
}

/** An end of a param's range: one for all its elements, an array, or `null` for none. */
export type Bound = number | LabelledArray | null;

export interface FitOptions<Name extends string, Seen extends string = string> extends GradientOptions<Name, Seen> {
  /** `lbfgs` (default) holds the model's draws fixed. `adam` draws anew at each iteration, and averages the noise out. */
  readonly method?: 'lbfgs' | 'adam';
  readonly bounds?: { readonly [N in NoInfer<Name>]?: readonly [lower: Bound, upper: Bound] };
  /** By default 1,000 for L-BFGS and 5,000 for Adam. */
  readonly maxIterations?: number;
  /** The relative change that counts as none. For L-BFGS 1e-9 (1e-5 in float32); for Adam 1e-4. */
  readonly tolerance?: number;
  /** Adam's first step. By default it is about 5% of each param's starting size. */
  readonly learningRate?: number;
  /** They cost two gradients for each unknown. By default they are found by L-BFGS, for up to 50 unknowns. */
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
  /** How `standardErrors` reads the cost: a plain sum or mean of squares, or else a negative log-likelihood. */
  readonly errorModel?: 'leastSquares' | 'likelihood';
  readonly seed: number;
}

export interface SampleOptions<Name extends string, Seen extends string = string> extends InferenceOptions {
  readonly logLikelihood: Cost<Seen>;
  /** The params to draw. */
  readonly priors: Readonly<Record<Name, Prior>>;
  /** By default 4. */
  readonly chains?: number;
  /** For each chain: by default 1,000. */
  readonly draws?: number;
  /** Iterations of each chain that tune the sampler, and are dropped: by default 1,000. */
  readonly warmup?: number;
  /** By default 0.8. Nearer to 1 the steps are shorter, and diverge less. */
  readonly targetAcceptance?: number;
  /** A draw takes fewer than 2 ** maxDepth gradients. By default 10. */
  readonly maxDepth?: number;
}

/** Whether a posterior can be trusted. */
export interface Diagnostics<Name extends string> {
  /** Split R-hat, which should be under 1.01. */
  readonly rHat: ByParam<Name>;
  /** The effective sample size, which should be over 100 for each chain. */
  readonly ess: ByParam<Name>;
  /** How many draws of all the chains ended in a divergence. There should be none. */
  readonly divergences: number;
  readonly stepSize: LabelledArray<'chain'>;
  /** What is wrong, and what to change. These go to the console too. */
  readonly warnings: readonly string[];
  readonly seed: number;
}

/** A session of draws, with axes `chain` and `draw` and then each param's own. It can be a run's `params`. */
export type Posterior<Name extends string> = SessionOf<ByParam<Name>> & { readonly diagnostics: Diagnostics<Name> };
