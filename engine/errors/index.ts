export * from './errors.ts';
export * from './options.ts';
export * from './reword.ts';
export * from './suggest.ts';
export * from './warnings.ts';
