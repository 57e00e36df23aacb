import { ARITHMETIC } from './arithmetic.ts';
import { ELEMENTARY } from './elementary.ts';
import { FLOATING } from './floating.ts';
import { LOGIC } from './logic.ts';

export type * from './language.ts';
export type * from './op.ts';

/** The table of element-wise operations. */
export const OPS = { ...ARITHMETIC, ...LOGIC, ...FLOATING, ...ELEMENTARY };

export type OpName = keyof typeof OPS;
