import { minimise } from './minimise.ts';
import { sample } from './sample.ts';

export type { StopReason } from './descent.ts';
export type { MinimiseSettings, Minimum } from './minimise.ts';
export type { Chain, Posterior, SampleSettings } from './sample.ts';
export type { Objective, Space } from './search.ts';

/** The work that runs beside a compiled program and calls it many times. */
export const TASKS = { minimise, sample };
