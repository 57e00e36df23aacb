export * from './cells.ts';
export * from './core.ts';
export { ELEMENTWISE_NAMES } from './elementwise/declare.ts';
export * from './evaluate-formula.ts';
export { metaFromJSON, metaToJSON } from './json.ts';
export * from './long-form.ts';
export { formatScalar } from './print/table.ts';
export * from './public.ts';
export { scalarsOf } from './values.ts';
