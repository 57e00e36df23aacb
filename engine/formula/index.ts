export * from './parse.ts';
export * from './place.ts';
export * from './syntax.ts';
