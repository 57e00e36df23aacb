import type { Buffer, Expr, Variable } from './ir/index.ts';

/** Work for every value of the counters, in any order or all at once. */
export interface Kernel {
  readonly name: string;
  /** Outermost first, in the order of the results in memory. None has extent 1. */
  readonly counters: readonly Variable[];
  /** Stores, and loops that store. */
  readonly effects: readonly Expr[];
  /** Items may take different paths through its loops, or add to memory. */
  readonly diverges: boolean;
  /** It has no loop and no reduction. */
  readonly isStraight: boolean;
  /** Kernels with one key compile to the same code, which takes `buffers` and `scalars` by position. */
  readonly key: string;
  readonly buffers: readonly Buffer[];
  readonly written: ReadonlySet<Buffer>;
  /** Slots among the program's scalars. */
  readonly scalars: readonly number[];
  /** About how many instructions all the items take; for each step, where the kernel holds a time loop. */
  readonly cost: number;
  /** Where set, there are no effects and no code to generate: the backend runs a routine of its own on `buffers`. */
  readonly library?: LibraryCall;
}

/**
 * Work that a CPU does far better with pointers and bits than kernels can. `shape` is `[outer, length, inner]`.
 * - `argsort`: the buffers are the keys and their order.
 * - `select`: the keys, some ranks for each line, and the position of the key that has each rank.
 */
export interface LibraryCall {
  readonly routine: 'argsort' | 'select';
  readonly shape: readonly [outer: number, length: number, inner: number];
}

export interface Launch {
  readonly kind: 'launch';
  readonly kernel: Kernel;
}

/** Runs `body` again and again, with the number of steps made so far as its kernels' `step` argument. */
export interface Repeat {
  readonly kind: 'repeat';
  readonly steps: number;
  /** The body is one kernel that makes as many steps as its `count` argument says. */
  readonly isInKernel: boolean;
  readonly body: readonly Step[];
  /** After each run of the body, the two buffers of each pair trade memory. */
  readonly swaps: readonly Swap[];
  /**
   * Bools. The loop may end before any step at which they are all false, and `steps` is only a bound. Steps past that
   * point change nothing.
   */
  readonly while?: Buffer;
  /** Where set, `body`, `swaps` and `while` are those of one block of members. */
  readonly blocks?: Blocks;
}

export type Swap = readonly [current: Buffer, next: Buffer];

/**
 * Members that never read each other, taken a few at a time through all of a loop's steps, so that their state stays in
 * fast memory. Kernels find the block's number in argument `block`. Blocks may run in any order or all at once.
 */
export interface Blocks {
  readonly count: number;
  /** The members in a block. Where there are several, they lie along the last axis of its values. */
  readonly width: number;
  /** Before a block's steps: fetches its state and its params. */
  readonly enter: readonly Step[];
  /** After them: writes its state back. */
  readonly leave: readonly Step[];
  /** The buffers of which each running block has a copy. The plan gives them no memory. */
  readonly private: ReadonlySet<Buffer>;
  /** These trade memory once every block has left. They hold the state that several blocks start from. */
  readonly swaps: readonly Swap[];
}

export type Step = Launch | Repeat;

/** A step, with the buffers that need memory before it and those that are finished with after it. */
export interface ScheduledStep {
  readonly step: Step;
  readonly allocate: readonly Buffer[];
  readonly release: readonly Buffer[];
}

export interface Plan {
  readonly inputs: readonly Buffer[];
  /** One for each root; no two are the same, and none is an input. An empty one is nowhere in the schedule. */
  readonly outputs: readonly Buffer[];
  /** For the CPU: integers that kernels read as scalars, in the slots after the program's own. */
  readonly offsets?: readonly number[];
  readonly schedule: readonly ScheduledStep[];
}

export const launchOf = (kernel: Kernel): Launch => ({ kind: 'launch', kernel });

/** The steps directly inside a loop, in the order in which they first run. */
export const stepsIn = ({ body, blocks }: Repeat): readonly Step[] =>
  blocks ? [...blocks.enter, ...body, ...blocks.leave] : body;

export function kernelsOf(steps: readonly Step[]): Kernel[] {
  return steps.flatMap((step) => (step.kind === 'launch' ? [step.kernel] : kernelsOf(stepsIn(step))));
}

/** A guess at the steps of a loop that ends when its data says so. */
const STEPS_OF_A_WHILE_LOOP = 10;

export const likelySteps = (loop: { readonly steps: number; readonly while?: unknown }): number =>
  loop.while === undefined ? loop.steps : Math.min(loop.steps, STEPS_OF_A_WHILE_LOOP);

/** About how many instructions some steps take, one run of each loop's body for each of its steps. */
export function costOf(steps: readonly Step[]): number {
  const costs = steps.map((step) =>
    step.kind === 'launch' ? step.kernel.cost : (step.blocks?.count ?? 1) * likelySteps(step) * costOf(step.body),
  );
  return costs.reduce((total, cost) => total + cost, 0);
}

/** The buffers to which a backend must give memory while a step runs. */
export function buffersOf(step: Step): readonly Buffer[] {
  if (step.kind === 'launch') return step.kernel.buffers;
  const { swaps, blocks } = step;
  const all = [...swaps.flat(), ...stepsIn(step).flatMap(buffersOf)];
  return blocks ? [...blocks.swaps.flat(), ...all.filter((buffer) => !blocks.private.has(buffer))] : all;
}
