export { asCheckedParameters, unsetFields } from './checked.ts';
export * from './public.ts';
export { entriesOf, type ItemsLike } from './session.ts';
