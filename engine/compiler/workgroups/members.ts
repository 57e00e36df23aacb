/** A time loop inside one kernel, with a workgroup or a thread for each member, and the member's state in fast memory. */

import {
  apply,
  argument,
  type Buffer,
  int,
  load,
  minus,
  newBuffer,
  newCounter,
  newVariable,
  stepsDone,
  store,
} from '../ir/index.ts';
import { type Blocks, costOf, kernelsOf, launchOf, type Repeat, type Step } from '../plan.ts';
import type { BlockPolicy } from '../target.ts';
import { automatonOf } from './automaton.ts';
import { memoryFor } from './memory.ts';
import {
  depthOf,
  type GpuTarget,
  GROUP_SIZE,
  type GroupKernel,
  groupKernel,
  itemsOf,
  type Phase,
  powerOfTwoAbove,
  rounds,
  WARP,
  work,
} from './workgroup.ts';

// In instructions of one thread.
const COST_OF_A_DISPATCH = 1000;
/** A loop that is stepped from outside waits for its flags about once in ten steps, for a millisecond. */
const COST_OF_READING_FLAGS = 20_000;
/** Some tens of milliseconds: a round is the least that a dispatch can do. */
const LONGEST_ROUND = 2 ** 23;
/** How much slower a member is whose values are all in storage. */
const SLOWING_IN_STORAGE = 2;
/** Shader compilers take many seconds over more kernels than this in one. */
const MOST_KERNELS = 1000;
/**
 * How much quicker than a thread a workgroup must seem. With few members, barriers must repay their longer compile. With
 * many, a thread's arrays would crowd out other threads, which the estimate doesn't see.
 */
const GAIN_FOR_A_GROUP = { few: 3, many: 0.5 };
/** A workgroup would have nothing for most of its threads to do. */
const FEWEST_ITEMS = 8;
/** An item of more instructions than this is taken to hold a reduction, which threads can share. */
const LONGEST_ITEM = 512;

/** A loop in one kernel that keeps its own counters, and is launched until it says that it is done. */
export interface Resumable extends Repeat {
  /** For each member, how many of the loop's steps are left; at least 1 until it has written its results. */
  readonly while: Buffer;
  /** A guess at the rounds that its kernel will make. */
  readonly likelyRounds: number;
}

export const isResumable = (repeat: Repeat): repeat is Resumable => repeat.isInKernel && repeat.while !== undefined;

/** Which loops a device keeps inside a kernel, with the steps that stand for each of those. */
export class MemberLoops implements BlockPolicy {
  readonly target = { isInCache: true, launchCost: 8, buffersPerKernel: Infinity, parallelItems: 1, registerStates: 0 };
  readonly #device: GpuTarget;
  readonly #accepted = new Map<Repeat, Step>();

  constructor(device: GpuTarget) {
    this.#device = device;
  }

  widthFor(): number {
    return 1;
  }

  suits(_blocks: number, largest: number): boolean {
    return largest <= LONGEST_ROUND;
  }

  accepts(repeat: Repeat): boolean {
    const device = this.#device;
    const kernels = kernelsOf([repeat]);
    const waits = whileLoopsIn(repeat);
    // Software gains nothing from fast memory, but like any device it is slow to report a loop's flags.
    if (!device.hasWorkgroups && waits === 0) return false;
    if (kernels.length > MOST_KERNELS || kernels.some(({ library }) => library)) return false;

    const widest = Math.max(...kernels.map(({ counters, cost }) => Math.max(itemsOf(counters), cost / LONGEST_ITEM)));
    const isShared = device.hasWorkgroups && widest > FEWEST_ITEMS;
    const sizes = isShared ? [1, Math.min(GROUP_SIZE, Math.max(WARP, powerOfTwoAbove(widest)))] : [1];
    const [alone, ...shared] = sizes.map((size) => scheduleOf(repeat, size, device));
    const members = (repeat.blocks as Blocks).count;
    const stepped =
      kernelsOf(repeat.body).length * COST_OF_A_DISPATCH +
      waits * COST_OF_READING_FLAGS +
      (SLOWING_IN_STORAGE * alone.depth * members) / device.width;
    const [thread, group] = [alone, shared[0]].map((option) =>
      option && option.depth <= LONGEST_ROUND && option.time <= stepped ? option : undefined,
    );
    const gain = members * sizes[1] <= device.width ? GAIN_FOR_A_GROUP.few : GAIN_FOR_A_GROUP.many;
    const best = group && (!thread || group.time * gain <= thread.time) ? group : thread;
    const step = best?.step();
    if (step && kernelsOf([step]).every(device.canBind)) this.#accepted.set(repeat, step);
    return this.#accepted.has(repeat);
  }

  stepFor(repeat: Repeat): Step | undefined {
    return this.#accepted.get(repeat);
  }
}

/** Those of one step are `if`s, which need no flags read. */
function whileLoopsIn(step: Step): number {
  if (step.kind === 'launch') return 0;
  return step.body.reduce((count, inner) => count + whileLoopsIn(inner), step.while && step.steps > 1 ? 1 : 0);
}

/** A loop with `size` threads for each member. The figures are for one round. */
interface Schedule {
  /** The instructions of the busiest thread. */
  readonly depth: number;
  /** For all the members, in instructions of one thread. */
  readonly time: number;
  step(): Step;
}

function scheduleOf(repeat: Repeat, size: number, { width }: GpuTarget): Schedule {
  const blocks = repeat.blocks as Blocks;
  const group = newCounter(blocks.count);
  const { states, state, counter, added, tested, isCounted } = automatonOf(repeat, group, size);
  const branches = states.map(
    (body, i): Phase => ({ ...rounds(1, () => body), while: { cell: state, least: i, most: i } }),
  );
  const running = { cell: state, least: 0, most: states.length - 1 };
  const loop: Phase = { kind: 'rounds', counter: newVariable('int32'), body: branches, while: running };
  const memory = memoryFor([loop], new Set([...blocks.private, ...added]), [...tested, counter], { group, size });
  const steps = states.slice(1, -1).flat();
  const depth = depthOf(steps, size);

  function step(): Step {
    const stepsLeft = newBuffer('int32', blocks.count);
    const start = work(1, () => [store(state, int(0), int(0), { when: apply('eq', stepsDone(), 0) })]);
    const left = apply('maximum', minus(argument('steps'), load(counter, int(0))), 1);
    const isDone = apply('eq', load(state, int(0)), states.length);
    const report = work(1, () => [store(stepsLeft, group, apply('where', isDone, int(0), left))]);
    const phases = [...memory.restore, start, ...memory.place([loop]), ...memory.save, ...(isCounted ? [] : [report])];
    const name = `time loop, a ${size > 1 ? 'workgroup' : 'thread'} for each member`;
    const kernel = groupKernel(name, { group, size, shared: memory.shared, phases }) as GroupKernel;
    const body = [launchOf({ ...kernel, cost: blocks.count * size * depth })];
    const launches: Repeat = { kind: 'repeat', steps: repeat.steps, isInKernel: true, body, swaps: [] };
    const likelyRounds = costOf([repeat]) / blocks.count / (1 + costOf(kernelsOf(repeat.body).map(launchOf)));
    const resumable: Resumable = { ...launches, while: stepsLeft, likelyRounds };
    return {
      kind: 'repeat',
      steps: 1,
      isInKernel: false,
      body: [isCounted ? launches : resumable],
      swaps: blocks.swaps,
    };
  }

  const slowing = 1 + (SLOWING_IN_STORAGE - 1) * memory.spilled;
  return {
    depth,
    time: slowing * depth * Math.max(1, (blocks.count * size) / width),
    step,
  };
}
