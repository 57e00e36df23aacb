import './labels.ts';

export type { SortOptions } from './labels.ts';
