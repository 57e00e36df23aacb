export { fit, sample } from './functions.ts';
export { type ArraysOf, type Differentiable, grad, valueAndGrad } from './grad.ts';
export { type Prior, priors, type Truncation } from './priors.ts';
export type * from './types.ts';
