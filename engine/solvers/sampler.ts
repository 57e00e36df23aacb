import type { ADAPTATIONS } from './adaptation.ts';
import type { Random } from './random.ts';
import type { Evaluation, Search } from './search.ts';

/** One move of a Markov chain. */
export interface Transition {
  readonly next: Evaluation;
  /** The chance of accepting a proposal, averaged over those that were made. */
  readonly acceptance: number;
  readonly diverged: boolean;
  /** How often the trajectory was doubled. */
  readonly depth: number;
  readonly gradients: number;
}

export interface Tuning {
  readonly warmup: number;
  readonly targetAcceptance: number;
  readonly maxDepth: number;
  readonly adaptation: keyof typeof ADAPTATIONS;
}

/** A chain at the end of its warm-up. */
export interface Tuned {
  readonly start: Evaluation;
  readonly stepSize: number;
  /** Those that the warm-up took. */
  readonly gradients?: number;
  advance(from: Evaluation): Search<Transition>;
}

/** Warms a chain up, and reports each iteration. */
export type Sampler = (
  start: Evaluation,
  tuning: Tuning,
  random: Random,
  report: (iteration: number) => void,
) => Search<Tuned>;
