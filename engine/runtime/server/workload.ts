import type { BackendName } from '../../backends/backend.ts';
import type { GpuBackend } from '../../backends/shading.ts';
import { isWide, type Node, type Program, type ProgramText, parseProgram, rewrite, toCall } from '../../graph/index.ts';
import { type Cost, costOf } from '../cost.ts';
import type { Device } from './device.ts';
import type { GpuSplit } from './offload/index.ts';
import { type Sharding, shardProgram } from './sharding.ts';
import { type Subprogram, wholeOf } from './subprograms.ts';

export const loadOffload = (): Promise<typeof import('./offload/index.ts')> => import('./offload/index.ts');

/** What the engine has learnt about one program, so that a warm call works none of it out again. */
export class Workload {
  readonly program: Program;
  readonly whole: Subprogram;
  /** Why `auto` no longer tries a backend that failed on this program. */
  readonly failures = new Map<BackendName, string>();
  /** Those lost under it since it last ran to its end. Calls that overlap all meet one loss, which counts once. */
  readonly lostDevices = new Set<Device>();
  readonly #refusals = new Map<Subprogram, Map<BackendName, string | undefined>>();
  /** The places of the int64 scalars, and the splits by a bound on those. */
  readonly #wholeSlots: readonly number[];
  readonly #splits = new Map<number, GpuSplit | undefined>();
  readonly #times = new Map<Subprogram, number>();
  /** With no float32 in it, none of the work on a float64 result is a GPU's. */
  readonly #isFloat64: boolean;
  #cost: Cost | undefined;
  #inFloat32: Workload | undefined;
  #sharding: { workers: number; value: Sharding | undefined } | undefined;

  constructor(text: ProgramText) {
    this.program = parseProgram(text);
    this.whole = wholeOf(this.program);
    this.#isFloat64 = this.program.roots.some(({ dtype }) => dtype === 'float64') && !text.includes('"float32"');
    this.#wholeSlots = this.program.scalars.flatMap(({ dtype }, slot) => (dtype === 'int64' ? [slot] : []));
  }

  get cost(): Cost {
    this.#cost ??= costOf(this.program.roots);
    return this.#cost;
  }

  /** `undefined` if the program's 64-bit work keeps it off the GPU. That may depend on how large its integers are. */
  async splitFor(scalars: Float64Array): Promise<GpuSplit | undefined> {
    if (this.#isFloat64) return undefined;
    const { splitForGpu } = await loadOffload();
    const largest = this.#wholeSlots.reduce((most, slot) => Math.max(most, Math.abs(scalars[slot])), 1);
    const bound = 4 ** Math.ceil(Math.log2(largest) / 2);
    if (!this.#splits.has(bound)) this.#splits.set(bound, splitForGpu(this.program, bound));
    return this.#splits.get(bound);
  }

  /** The same work with no 64-bit numbers, to be priced and never run. */
  get inFloat32(): Workload {
    this.#inFloat32 ??= new Workload(toCall(rewrite(this.program.roots, withoutWideDType)).text);
    return this.#inFloat32;
  }

  shardingFor(workers: number, { backend }: Device): Sharding | undefined {
    if (this.#sharding?.workers !== workers)
      this.#sharding = { workers, value: shardProgram(this.program, workers, backend) };
    return this.#sharding.value;
  }

  /** The milliseconds of a part's kernels on a GPU that doesn't refuse it. */
  timeOn({ backend }: Device, part: Subprogram): number {
    const time = this.#times.get(part) ?? (backend as GpuBackend).timeFor(part.program);
    this.#times.set(part, time);
    return time;
  }

  refusalOf({ backend }: Device, part: Subprogram): string | undefined {
    const refusals = this.#refusals.get(part) ?? new Map<BackendName, string | undefined>();
    if (!refusals.has(backend.name))
      this.#refusals.set(part, refusals.set(backend.name, backend.refusal(part.program)));
    return refusals.get(backend.name);
  }
}

function withoutWideDType(node: Node): Node {
  return isWide(node.dtype) ? { ...node, dtype: node.dtype === 'int64' ? 'int32' : 'float32' } : node;
}
