import type { BackendName } from '../../backends/backend.ts';
import { type Program, type ProgramText, parseProgram } from '../../graph/index.ts';
import { type Cost, costOf } from '../cost.ts';
import type { Device } from './device.ts';
import { type Sharding, shardProgram } from './sharding.ts';
import { type GpuSplit, type Subprogram, splitForGpu, wholeOf } from './subprograms.ts';

/** What the engine has learnt about one program, so that a warm call works none of it out again. */
export class Workload {
  readonly program: Program;
  readonly whole: Subprogram;
  /** Why `auto` no longer tries a backend that failed on this program. */
  readonly failures = new Map<BackendName, string>();
  /** Those lost under it since it last ran to its end. Calls that overlap all meet one loss, which counts once. */
  readonly lostDevices = new Set<Device>();
  readonly #refusals = new Map<BackendName, string | undefined>();
  #cost: Cost | undefined;
  #split: { value: GpuSplit | undefined } | undefined;
  #sharding: { workers: number; value: Sharding | undefined } | undefined;

  constructor(text: ProgramText) {
    this.program = parseProgram(text);
    this.whole = wholeOf(this.program);
  }

  get cost(): Cost {
    this.#cost ??= costOf(this.program.roots);
    return this.#cost;
  }

  /** `undefined` if the program's 64-bit work keeps it off the GPU. */
  get split(): GpuSplit | undefined {
    this.#split ??= { value: splitForGpu(this.program) };
    return this.#split.value;
  }

  shardingFor(workers: number): Sharding | undefined {
    if (this.#sharding?.workers !== workers) this.#sharding = { workers, value: shardProgram(this.program, workers) };
    return this.#sharding.value;
  }

  refusalOf({ backend }: Device, part: Subprogram): string | undefined {
    if (!this.#refusals.has(backend.name)) this.#refusals.set(backend.name, backend.refusal(part.program));
    return this.#refusals.get(backend.name);
  }
}
