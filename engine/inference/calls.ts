export { fit } from './fit.ts';
export { gradient } from './gradient.ts';
export { sample } from './sample.ts';
