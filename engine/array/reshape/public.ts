import './apply.ts';
import './axes.ts';
import './combine.ts';
import './insert.ts';
import './reindex.ts';
import './shift.ts';

export type { ApplyOptions } from './apply.ts';
export type { CombineOptions, SplitAxesOptions } from './combine.ts';
export type { InsertOptions } from './insert.ts';
export type { AlignOptions, FillOptions } from './reindex.ts';
export { type StackOptions, stack } from './stack.ts';
export * from './zip.ts';
