export { array, asarray, type CreationOptions } from './array.ts';
export * from './diagonal.ts';
export * from './filled.ts';
export * from './from-table.ts';
export * from './labels-array.ts';
export * from './ndtest.ts';
export * from './sequence.ts';
