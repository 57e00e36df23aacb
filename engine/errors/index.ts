export * from './errors.ts';
export * from './suggest.ts';
