import type { Buffer, Plan, Repeat, Step } from '../compiler/index.ts';
import { costOf } from '../compiler/index.ts';

/** How a backend gives a plan's buffers memory. */
export interface Allocator<Memory> {
  allocate(buffer: Pick<Buffer, 'dtype' | 'length'>): Memory;
  release(memory: Memory): void;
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

  /** The plan's steps, each with memory for its buffers, and with the part of the whole run that it spans. */
  *steps(): Generator<{ step: Step; progress: (fraction: number) => number }> {
    const { schedule } = this.#plan;
    const costs = schedule.map(({ step }) => costOf([step]) + 1);
    const total = costs.reduce((sum, cost) => sum + cost, 0);
    let done = 0;
    for (const [i, { step, allocate, release }] of schedule.entries()) {
      for (const buffer of allocate) this.#held.set(buffer, this.#allocator.allocate(buffer));
      yield { step, progress: (fraction) => (done + fraction * costs[i]) / total };
      done += costs[i];
      for (const buffer of release) this.#release(buffer);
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
