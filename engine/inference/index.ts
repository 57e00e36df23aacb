export type { Source } from './options.ts';
export type { Arrays, Subject, Unrolled } from './subject.ts';
export type { LazyRun } from './summaries.ts';
export type * from './types.ts';
