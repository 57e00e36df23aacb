export { fit } from './fit.ts';
export { gradient } from './gradient.ts';
export { filter } from './particles/filter.ts';
export { sample } from './sample.ts';
export { summarise } from './summaries.ts';
