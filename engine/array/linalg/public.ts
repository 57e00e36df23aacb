export * from './interp.ts';
export * from './ipfp.ts';
export * from './matrices.ts';
export * from './signals.ts';
