import type { BackendName } from '../../backends/backend.ts';
import { BackendError } from '../../errors/index.ts';
import type { BackendChoice } from '../protocol.ts';
import { revive } from '../revive.ts';
import { BACKENDS, isGpu } from './backends.ts';
import type { Device } from './device.ts';
import type { Devices } from './devices.ts';
import type { GpuSplit } from './offload/index.ts';
import type { Sharding } from './sharding.ts';
import type { Subprogram } from './subprograms.ts';
import { loadOffload, type Workload } from './workload.ts';

export interface Placement {
  readonly device: Device;
  readonly part: Subprogram;
}

/** Where a job runs, and why. */
export interface Route extends Placement {
  /** The 64-bit work that the CPU does first, and last. */
  readonly before?: Placement;
  readonly after?: Placement;
  /** How workers that share no memory can divide the work. */
  readonly sharding?: Sharding;
  readonly reason: string;
}

/** What a choice rests on. */
export interface Situation {
  readonly workload: Workload;
  readonly scalars: Float64Array;
  readonly devices: Devices;
  readonly threads: number;
  readonly flushSubnormals: boolean;
  /** For each input, whether it is persisted on a GPU. */
  readonly isOnGpu: readonly boolean[];
  /** Look at the adapter even where the work alone rules it out. That takes a while, so only `explain` asks for it. */
  readonly isThorough: boolean;
}

const WIDE = "the work is 64-bit (float64, or int64 as in a sum of int32), which a GPU can't do";

/** However costly these operations are, the CPU is done before a GPU has answered. */
const FEWEST_OPERATIONS = 1e5;

const SMALL = 'the work is too small to repay moving it to a GPU';

const MERITS: Record<BackendName, string> = {
  webgpu: 'the work is large enough to repay compiling and moving its data',
  webgl: 'the work is large enough to repay compiling and moving its data',
  wasm: 'it is the fastest way on the CPU',
  js: 'it runs anywhere',
};

export async function choose(choice: BackendChoice, situation: Situation): Promise<Route> {
  if (choice !== 'auto') {
    const route = await routeOn(choice, situation);
    const advice = route === WIDE ? " Use astype('float32') or configure({ dtype: 'float32' })." : '';
    if (typeof route === 'string') throw new BackendError(`The ${choice} backend can't run this: ${route}.${advice}`);
    return { ...route, reason: `${choice} was asked for by name.${route.reason}` };
  }
  const passedOver = new Map<string, BackendName[]>();
  for (const name of Object.keys(BACKENDS) as BackendName[]) {
    const route =
      situation.workload.failures.get(name) ?? (await (isGpu(name) ? paidRouteOn : routeOn)(name, situation));
    if (typeof route !== 'string') {
      const others = [...passedOver].map(([why, names]) => ` Not ${names.join(' or ')}: ${why}.`).join('');
      const advice = situation.isThorough && passedOver.has(WIDE) ? await adviceOnFloat32(situation) : '';
      return { ...route, reason: `Chose ${name}: ${MERITS[name]}.${route.reason}${others}${advice}` };
    }
    passedOver.set(route, [...(passedOver.get(route) ?? []), name]);
  }
  throw new BackendError(`No backend can run this: ${[...passedOver.keys()].join('; ')}.`);
}

/** The route on a GPU, if its plan is priced below the CPU; or else why not. Small work never starts the device. */
async function paidRouteOn(name: BackendName, situation: Situation): Promise<Route | string> {
  const { workload, devices, threads, isOnGpu, isThorough } = situation;
  const isTiny = workload.cost.operations < FEWEST_OPERATIONS && !isOnGpu.includes(true);
  const atOnce = isThorough ? undefined : (devices.whyAbsent(name) ?? (isTiny ? SMALL : undefined));
  const split = atOnce ?? (await gpuSplitOf(situation));
  if (typeof split === 'string') return split;
  const { onCpu, aroundGpu } = (await loadOffload()).priceOf(workload.program, split, { threads, isOnGpu });
  const isSmall = aroundGpu >= onCpu;
  if (isSmall && !isThorough) return SMALL;
  const absence = await devices.whyNoHardware(name);
  if (absence || isSmall) return absence ?? SMALL;
  if (name === 'webgl' && !(await devices.whyNoHardware('webgpu'))) return 'it is only for browsers without WebGPU';

  const route = await routeOn(name, situation);
  if (typeof route === 'string') return route;
  const onGpu = aroundGpu + workload.timeOn(route.device, route.part);
  const times = `about ${roughly(onGpu)} ms on a typical GPU, and ${roughly(onCpu)} ms on the CPU`;
  if (onGpu >= onCpu) return `the work is too serial to repay moving it to a GPU (${times})`;
  return { ...route, reason: ` It would take ${times}.${route.reason}` };
}

async function gpuSplitOf({ workload, scalars }: Situation): Promise<GpuSplit | string> {
  try {
    return (await workload.splitFor(scalars)) ?? WIDE;
  } catch (error) {
    // A file that didn't load leaves the CPU, but a fault in the split is a bug.
    return loadOffload().then(
      () => Promise.reject(error),
      () => clause(revive(error).message),
    );
  }
}

const roughly = (ms: number): number => Number(ms.toPrecision(2));

async function adviceOnFloat32(situation: Situation): Promise<string> {
  const narrow = { ...situation, workload: situation.workload.inFloat32 };
  const objections: string[] = [];
  for (const name of (Object.keys(BACKENDS) as BackendName[]).filter(isGpu)) {
    const route = await paidRouteOn(name, narrow);
    if (typeof route !== 'string') return ` In float32 it would run on ${name}: see configure({ dtype: 'float32' }).`;
    objections.push(route);
  }
  return ` In float32 it would stay on the CPU too: ${objections[0]}.`;
}

/** The route on one backend, or why there is none. */
async function routeOn(name: BackendName, situation: Situation): Promise<Route | string> {
  const { workload, devices, threads, flushSubnormals } = situation;
  const split: GpuSplit | string = isGpu(name) ? await gpuSplitOf(situation) : { main: workload.whole };
  if (typeof split === 'string') return split;
  // However a start fails, the backend is absent: its file may not even have loaded.
  const device = await devices.get(name, flushSubnormals).catch((error) => clause(revive(error).message));
  if (typeof device === 'string') return device;
  const refusal = workload.refusalOf(device, split.main);
  if (refusal) return clause(refusal);
  if (name === 'wasm' && globalThis.crossOriginIsolated === false && threads > 1) {
    const sharding = workload.shardingFor(threads, device);
    const share = sharding ? `the sweep is divided among ${sharding.shards.length} workers` : 'it has one thread';
    return { device, part: split.main, sharding, reason: ` Without cross-origin isolation, ${share}.` };
  }
  const onCpu = async (part?: Subprogram): Promise<Placement | undefined> =>
    part && { device: await cpuFor(part, devices), part };
  const [before, after] = [await onCpu(split.before), await onCpu(split.after)];
  const reasons = [
    before && ` Its 64-bit part runs first, on ${before.device.backend.name}.`,
    after && ` Its 64-bit results are made last, on ${after.device.backend.name}.`,
  ];
  return { device, part: split.main, before, after, reason: reasons.join('') };
}

async function cpuFor({ program }: Subprogram, devices: Devices): Promise<Device> {
  const wasm = await devices.get('wasm').catch(() => undefined);
  return wasm && !wasm.backend.refusal(program) ? wasm : devices.get('js');
}

/** A sentence as part of another. */
export const clause = (sentence: string): string => sentence.replace(/\.$/, '');
