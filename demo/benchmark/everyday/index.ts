/** Work that users bring, timed beside the loop that the same user would write. The page and Node both run this. */
import { checkError, relativeError } from '../check.ts';
import { startEngine } from '../start-engine.ts';
import { measure, median as middle, type Timing } from '../timing.ts';
import { cumsum, groups, matmul, median, sort, yearLoop } from './arrays.ts';
import type { Everyday } from './kit.ts';
import { ageSeir, chainBinomial, hodgkinHuxley, lorenz96 } from './sweeps.ts';
import { heat3d, manyScalars, nBody, sparseSpikes } from './systems.ts';

export const EVERYDAY = {
  ...{ matmul, median, sort, groups, cumsum, yearLoop },
  ...{ ageSeir, lorenz96, hodgkinHuxley, chainBinomial },
  ...{ nBody, heat3d, manyScalars, sparseSpikes },
} satisfies Record<string, Everyday>;
export type EverydayId = keyof typeof EVERYDAY;
export const EVERYDAY_IDS = Object.keys(EVERYDAY) as EverydayId[];

/** In milliseconds. */
export type EverydayTimes = Readonly<Record<'ours' | 'plain', { readonly first: number; readonly warm: number }>>;

/** Throws if the two results differ. Each workload should have a fresh worker or process. */
export async function timeEveryday(id: EverydayId, onRun: () => void = () => {}): Promise<EverydayTimes> {
  const { setUp, tolerance = 1e-6 } = EVERYDAY[id];
  const pair = setUp();
  await startEngine();
  const [ours, results] = await measure(() => async () => (await (await pair.ours()).data()) as Float64Array, onRun);
  const [plain, [expected]] = await measure(() => pair.plain, onRun);
  checkError(Math.max(...results.map((result) => relativeError(result, expected))), tolerance);
  const summary = ({ first, warm }: Timing) => ({ first, warm: middle(warm) });
  return { ours: summary(ours), plain: summary(plain) };
}

/** The geometric mean of the loop's time over Ordinate's. */
export function meanSpeed(all: readonly EverydayTimes[], which: 'warm' | 'first' = 'warm'): number {
  const total = all.reduce((sum, { ours, plain }) => sum + Math.log(plain[which] / ours[which]), 0);
  return Math.exp(total / all.length);
}
