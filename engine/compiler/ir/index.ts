export * from './control.ts';
export * from './expr.ts';
export * from './indices.ts';
export * from './language.ts';
export * from './linearise.ts';
export * from './operations.ts';
export * from './rewrite.ts';
export type * from './statements.ts';
