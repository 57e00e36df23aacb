/** The results of a run, as they are exported, and how its figures are worded. */
import type { Contestant } from './contestants.ts';
import type { Device } from './device.ts';
import type { EverydayId } from './everyday/index.ts';
import { type EverydayResult, isMeasured, type Measured, type Trial } from './trials.ts';
import { SIZES, type SizeName, WORKLOADS, type WorkloadId } from './workloads.ts';

/** The time that is compared and drawn. */
export type Drawn = 'warm' | 'first';

export interface Plan {
  readonly size: SizeName;
  readonly workloads: readonly WorkloadId[];
  readonly everyday: readonly EverydayId[];
  readonly contestants: readonly Contestant[];
}

export interface Result {
  readonly workload: WorkloadId;
  /** The id of the contestant. */
  readonly contestant: string;
  /** The trial that stands for the contestant. There is none if they all failed. */
  readonly best?: Measured;
  readonly trials: readonly Trial[];
}

export interface Report {
  readonly format: 'ordinate-benchmark';
  readonly version: 1;
  readonly date: string;
  readonly device: Device;
  readonly size: SizeName;
  readonly workloads: readonly { id: WorkloadId; title: string; description: string }[];
  readonly contestants: readonly Contestant[];
  /** In the order of running. A run that was stopped lacks the rest. */
  readonly results: Result[];
  readonly everyday: { readonly planned: readonly EverydayId[]; readonly results: EverydayResult[] };
}

export const emptyReport = ({ size, workloads, everyday, contestants }: Plan, device: Device): Report => ({
  format: 'ordinate-benchmark',
  version: 1,
  date: new Date().toISOString(),
  device,
  size,
  workloads: workloads.map((id) => ({
    id,
    title: WORKLOADS[id].title,
    description: WORKLOADS[id].describe(SIZES[size]),
  })),
  contestants,
  results: [],
  everyday: { planned: everyday, results: [] },
});

export const countResults = ({ results, everyday }: Report): number => results.length + everyday.results.length;

export const fastest = (trials: readonly Trial[]): Measured | undefined =>
  trials.filter(isMeasured).toSorted((a, b) => a.warm - b.warm)[0];

export const resultOf = (report: Report, workload: WorkloadId, { id }: Contestant): Result | undefined =>
  report.results.find((result) => result.workload === workload && result.contestant === id);

/** A sentence for each variant that failed. */
export const problemsOf = ({ trials }: Result): string[] =>
  trials.flatMap((trial) => (isMeasured(trial) ? [] : [`(${trial.variant}): ${trial.problem}`]));

export const rounded = (value: number, digits = 3): string =>
  value.toLocaleString('en', { maximumSignificantDigits: digits });

export function duration(ms: number): string {
  if (ms < 0.1) return `${rounded(1000 * ms, 2)} µs`;
  return ms < 999.5 ? `${rounded(ms, ms < 1 ? 2 : 3)} ms` : `${rounded(ms / 1000)} s`;
}
