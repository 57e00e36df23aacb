import './axes.ts';
import './combine.ts';
import './reindex.ts';
import './shift.ts';

export type { CombineOptions, SplitAxesOptions } from './combine.ts';
export type { AlignOptions, FillOptions } from './reindex.ts';
