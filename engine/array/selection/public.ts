import './methods.ts';

export type { PositionalKey, SelectionKey } from './keys.ts';
export { X } from './x.ts';
