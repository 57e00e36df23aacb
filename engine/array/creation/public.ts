export { array, asarray, type CreationOptions } from './array.ts';
export * from './diagonal.ts';
export { empty, emptyLike, full, fullLike, ones, onesLike, zeros, zerosLike } from './filled.ts';
export * from './from-table.ts';
export * from './labels-array.ts';
export * from './ndtest.ts';
export * from './sequence.ts';
