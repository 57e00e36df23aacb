import './methods.ts';

export { type ArraysOf, type Differentiable, grad, valueAndGrad } from './grad.ts';
export { logDensity } from './log-density.ts';
export { type Prior, priors } from './priors.ts';
export type * from './types.ts';
