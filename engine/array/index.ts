export * from './core.ts';
export * from './public.ts';
