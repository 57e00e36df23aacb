import type { BackendName } from '../../backends/backend.ts';
import { BackendError } from '../../errors/index.ts';
import { CPU_OPERATIONS_PER_MS, movingMs } from '../cost.ts';
import type { BackendChoice } from '../protocol.ts';
import { revive } from '../revive.ts';
import { BACKENDS, isGpu } from './backends.ts';
import type { Device } from './device.ts';
import type { Devices } from './devices.ts';
import type { Sharding } from './sharding.ts';
import type { Subprogram } from './subprograms.ts';
import type { Workload } from './workload.ts';

export interface Placement {
  readonly device: Device;
  readonly part: Subprogram;
}

/** Where a job runs, and why. */
export interface Route extends Placement {
  /** The 64-bit work that the CPU does first. */
  readonly before?: Placement;
  /** How workers that share no memory can divide the work. */
  readonly sharding?: Sharding;
  readonly reason: string;
}

/** What a choice rests on. */
export interface Situation {
  readonly workload: Workload;
  readonly devices: Devices;
  readonly threads: number;
  readonly flushSubnormals: boolean;
  /** For each input, whether it is persisted on a GPU. */
  readonly isOnGpu: readonly boolean[];
  /** Look at the adapter even where the work alone rules it out. That takes a while, so only `explain` asks for it. */
  readonly isThorough: boolean;
}

// Round figures for a laptop with an integrated GPU. They need only be right to within a few times.
const GPU_OPERATIONS_PER_MS = 1e8;
const GPU_STEP_MS = 0.002;
/** A submit and a readback, with a share of compiling the shaders. */
const GPU_CALL_MS = 3;

const WIDE =
  "the work is 64-bit (float64 or int64), which a GPU can't do and Ordinate never lowers silently; use float32";

const MERITS: Record<BackendName, string> = {
  webgpu: 'the work is large enough to repay compiling and moving its data',
  webgl: 'the work is large enough to repay compiling and moving its data',
  wasm: 'it is the fastest way on the CPU',
  js: 'it runs anywhere',
};

export async function choose(choice: BackendChoice, situation: Situation): Promise<Route> {
  if (choice !== 'auto') {
    const route = await routeOn(choice, situation);
    if (typeof route === 'string') throw new BackendError(`The ${choice} backend can't run this: ${route}.`);
    return { ...route, reason: `${choice} was asked for by name.${route.reason}` };
  }
  const passedOver = new Map<string, BackendName[]>();
  for (const name of Object.keys(BACKENDS) as BackendName[]) {
    const route = (await objectionTo(name, situation)) ?? (await routeOn(name, situation));
    if (typeof route !== 'string') {
      const others = [...passedOver].map(([why, names]) => ` Not ${names.join(' or ')}: ${why}.`).join('');
      return { ...route, reason: `Chose ${name}: ${MERITS[name]}.${route.reason}${others}` };
    }
    passedOver.set(route, [...(passedOver.get(route) ?? []), name]);
  }
  throw new BackendError(`No backend can run this: ${[...passedOver.keys()].join('; ')}.`);
}

/** Why `auto` should not even try a backend. */
async function objectionTo(name: BackendName, situation: Situation): Promise<string | undefined> {
  const { workload, devices, isThorough } = situation;
  const failure = workload.failures.get(name);
  if (failure || !isGpu(name)) return failure;
  if (!workload.split) return WIDE;
  const unpaid = gpuPays(situation) ? undefined : 'the work is too small or too serial to repay moving it to a GPU';
  if (unpaid && !isThorough) return unpaid;
  const objection = (await devices.whyNoHardware(name)) ?? unpaid;
  if (objection || name === 'webgpu') return objection;
  return (await devices.whyNoHardware('webgpu')) ? undefined : 'it is only for browsers without WebGPU';
}

function gpuPays({ workload: { program, cost, split }, isOnGpu }: Situation): boolean {
  if (split?.main.program.roots.every((root) => root.kind === 'data') && split.before) return false;
  const fetching = isOnGpu.includes(true) ? GPU_CALL_MS + movingMs(program.inputs.filter((_, i) => isOnGpu[i])) : 0;
  const onCpu = cost.operations / CPU_OPERATIONS_PER_MS + fetching;
  const moving = movingMs([...program.inputs.filter((_, i) => !isOnGpu[i]), ...program.roots]);
  return GPU_CALL_MS + moving + cost.steps * GPU_STEP_MS + cost.operations / GPU_OPERATIONS_PER_MS < onCpu;
}

/** The route on one backend, or why there is none. */
async function routeOn(name: BackendName, situation: Situation): Promise<Route | string> {
  const { workload, devices, threads, flushSubnormals } = situation;
  const split = isGpu(name) ? workload.split : { main: workload.whole };
  if (!split) return WIDE;
  // However a start fails, the backend is absent: its file may not even have loaded.
  const device = await devices.get(name, flushSubnormals).catch((error) => clause(revive(error).message));
  if (typeof device === 'string') return device;
  const refusal = workload.refusalOf(device, split.main);
  if (refusal) return clause(refusal);
  if (name === 'wasm' && globalThis.crossOriginIsolated === false && threads > 1) {
    const sharding = workload.shardingFor(threads);
    const share = sharding ? `the sweep is divided among ${sharding.shards.length} workers` : 'it has one thread';
    return { device, part: split.main, sharding, reason: ` Without cross-origin isolation, ${share}.` };
  }
  if (!split.before) return { device, part: split.main, reason: '' };
  const before = { device: await cpuFor(split.before, devices), part: split.before };
  const reason = ` Its 64-bit part runs first, on ${before.device.backend.name}.`;
  return { device, part: split.main, before, reason };
}

async function cpuFor({ program }: Subprogram, devices: Devices): Promise<Device> {
  const wasm = await devices.get('wasm').catch(() => undefined);
  return wasm && !wasm.backend.refusal(program) ? wasm : devices.get('js');
}

/** A sentence as part of another. */
export const clause = (sentence: string): string => sentence.replace(/\.$/, '');
