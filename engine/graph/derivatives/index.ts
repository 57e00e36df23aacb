export { batch, batchDependents } from '../batch.ts';
export { append, between } from '../flow.ts';
export { mapIn } from './algebra.ts';
export { type Derivatives, differentiate, discreteDrawBetween } from './differentiate.ts';
export { conducts, Linearisation, type Pushforward, pushForward } from './forward.ts';
export { isDifferentiable } from './pullback.ts';
export { type Tangent, tangentOf } from './tangents.ts';
