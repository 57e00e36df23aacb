import type { Buffer, Plan, Repeat, ScheduledStep } from '../compiler/index.ts';
import { costOf } from '../compiler/index.ts';

/** How a backend gives a plan's buffers memory. */
export interface Allocator<Memory> {
  allocate(buffer: Pick<Buffer, 'dtype' | 'length'>): Memory;
  release(memory: Memory): void;
}

interface PacedStep extends ScheduledStep {
  /** How far the whole run has got, once a fraction of this step is done. */
  progress(fraction: number): number;
}

const paced = new WeakMap<Plan, readonly PacedStep[]>();

function pacedSteps(plan: Plan): readonly PacedStep[] {
  let steps = paced.get(plan);
  if (steps) return steps;
  let total = 0;
  steps = plan.schedule.map((scheduled) => {
    const [before, cost] = [total, costOf([scheduled.step]) + 1];
    total += cost;
    return { ...scheduled, progress: (fraction: number) => (before + fraction * cost) / total };
  });
  paced.set(plan, steps);
  return steps;
}

/** Which memory each buffer of a plan has, during one run. */
export class PlanMemory<Memory> {
  readonly #plan: Plan;
  readonly #allocator: Allocator<Memory>;
  readonly #held = new Map<Buffer, Memory>();

  constructor(plan: Plan, inputs: readonly Memory[], allocator: Allocator<Memory>) {
    this.#plan = plan;
    this.#allocator = allocator;
    plan.inputs.forEach((buffer, i) => {
      this.#held.set(buffer, inputs[i]);
    });
  }

  of(buffer: Buffer): Memory {
    return this.#held.get(buffer) as Memory;
  }

  /** The plan's steps, each with memory for its buffers while it is the current one. */
  *steps(): Generator<PacedStep> {
    const schedule = pacedSteps(this.#plan);
    for (let i = 0; i < schedule.length; i++) {
      const { allocate, release } = schedule[i];
      for (let j = 0; j < allocate.length; j++) this.#held.set(allocate[j], this.#allocator.allocate(allocate[j]));
      yield schedule[i];
      for (let j = 0; j < release.length; j++) this.#release(release[j]);
    }
  }

  /** Call after each run of a loop's body. */
  swap({ swaps }: Repeat): void {
    for (const [a, b] of swaps) {
      const memory = this.of(a);
      this.#held.set(a, this.of(b));
      this.#held.set(b, memory);
    }
  }

  /** Hands the results over to the caller. */
  takeOutputs(): Memory[] {
    const outputs = this.#plan.outputs.map((buffer) => this.#held.get(buffer) ?? this.#allocator.allocate(buffer));
    for (const buffer of this.#plan.outputs) this.#held.delete(buffer);
    return outputs;
  }

  /** Frees whatever a run still holds, as it does when it fails. */
  close(): void {
    for (const buffer of this.#plan.inputs) this.#held.delete(buffer);
    for (const buffer of this.#held.keys()) this.#release(buffer);
  }

  #release(buffer: Buffer): void {
    this.#allocator.release(this.of(buffer));
    this.#held.delete(buffer);
  }
}
