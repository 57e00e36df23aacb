import './equality.ts';
import './labels.ts';
import './search.ts';
import './unique.ts';
import './values.ts';

export type { EqualsOptions } from './equality.ts';
export type { SortOptions } from './labels.ts';
export type { UniqueOptions } from './unique.ts';
export type { SortValuesOptions } from './values.ts';
