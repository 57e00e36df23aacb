/** What a lowered model is made of. */
import type { Site } from '../definition/blame.ts';
import type { HistoryDefinition } from '../definition/definition.ts';
import type { FixedMethod, Method } from '../definition/methods.ts';
import type { Term, TermOf } from '../definition/terms.ts';

/** A term, and where it was written. */
export interface Rule {
  readonly term: Term;
  readonly site: Site;
}

/** A history with its rules resolved. Its `data` has the model's stops as its first axis. */
export interface Equation extends Omit<HistoryDefinition, 'init' | 'past' | 'update' | 'derivative' | 'noise'> {
  readonly init?: Rule;
  readonly past?: Rule;
  readonly update?: Rule;
  /** What adds up to its rate of change: its derivative, and its part in each reaction. */
  readonly slopes: readonly Rule[];
  /** Its `noise`, times a normal draw. */
  readonly noise?: Rule;
  /** For a hidden history, such as a kernel's running sum, the history of the user's that it serves. */
  readonly owner?: string;
}

export interface LoweredEvent {
  readonly name: string;
  readonly kind: 'at' | 'every' | 'when';
  /** The times; or the period and the start; or the condition. */
  readonly trigger: readonly Rule[];
  readonly initial?: boolean;
  readonly set: ReadonlyMap<string, Rule>;
}

export interface LoweredReaction {
  readonly name: string;
  readonly rate: Rule;
  readonly change: ReadonlyMap<string, Rule>;
}

/** One read of a history. Between two stops, it looks from `nearest` to `farthest` steps further back than its lag. */
export interface Read {
  readonly term: TermOf<'read' | 'window'>;
  readonly site: Site;
  /** The history for which it is read. */
  readonly reader: string;
  readonly nearest: number;
  readonly farthest: number;
}

interface Members {
  readonly histories: readonly string[];
  readonly reads: readonly Read[];
}

/** The histories that an integrator takes from stop to stop, with steps of its own choice or cut by events. */
export interface SolverUnit extends Members {
  readonly kind: 'solver';
  readonly method: Method;
  readonly events: readonly LoweredEvent[];
  readonly reactions: readonly LoweredReaction[];
  /** Each `delay` of one of its histories. */
  readonly delays: readonly (Rule & { readonly history: string })[];
  /** Every term of its rules. */
  readonly terms: readonly Term[];
}

/** The name of the hidden history that holds one part of an integrator's memory. */
export const memoryName = (position: number): string => `(solver ${position})`;

export interface FixedUnit extends Members {
  readonly kind: 'fixed';
  readonly method: FixedMethod;
}

/** Histories that are computed together. One with an update, or an input, is a unit by itself. */
export type Unit = (Members & { readonly kind: 'update' | 'input' }) | FixedUnit | SolverUnit;

/** Whether a history keeps its value from one stop to the next, even where it is read at a lag. */
export const isHeld = ({ kind, between }: Equation): boolean => (between ? between === 'hold' : kind === 'spiketrain');

/** Whether a history's present value, between two stops, lies on the line between them. */
export const isLinear = (equation: Equation): boolean =>
  !isHeld(equation) && Boolean(equation.data || equation.between);
