import { ARITHMETIC } from './arithmetic.ts';
import { FLOATING } from './floating.ts';
import { FUNCTIONS } from './functions.ts';
import { LOGIC } from './logic.ts';
import { NOISE } from './noise.ts';
import type { Op } from './op.ts';
import { STEERING } from './steering.ts';

export type * from './language.ts';
export type * from './op.ts';

/** The table of element-wise operations. */
export const OPS = { ...ARITHMETIC, ...LOGIC, ...FLOATING, ...FUNCTIONS, ...NOISE, ...STEERING };

export type OpName = keyof typeof OPS;

/** A row with its optional fields in view. */
export const rowOf = (name: OpName): Op => OPS[name];
