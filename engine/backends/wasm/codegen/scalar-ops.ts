import type { Operation } from '../../../compiler/index.ts';
import { isFloat, type RealDType } from '../../../graph/index.ts';
import { i32, scalarTypeOf } from './frame.ts';
import type { Instructions } from './module.ts';

type Rule = string | ((...operands: Instructions[]) => Instructions);
type Rules = { readonly [Op in Operation]?: Rule };

const sameNames = (names: string): Rules => Object.fromEntries(names.split(' ').map((name) => [name, name]));
const least: Rule = (a, b) => [a, b, a, b, 'i32.lt_s', 'select'];
const greatest: Rule = (a, b) => [a, b, a, b, 'i32.gt_s', 'select'];

const FLOAT_RULES: Rules = {
  ...sameNames('add sub mul div neg abs sqrt floor ceil trunc copysign eq ne lt le'),
  rint: 'nearest',
  minimum: 'min',
  maximum: 'max',
};

const INTEGER_RULES: Rules = {
  ...sameNames('add sub mul and or xor eq ne'),
  lt: 'lt_s',
  le: 'le_s',
  shiftLeft: 'shl',
  shiftRight: 'shr_u',
  quotient: 'div_s',
  remainder: 'rem_u',
  minimum: least,
  atMost: least,
  maximum: greatest,
  atLeast: greatest,
  neg: (x) => [i32(0), x, 'i32.sub'],
  wrap: (x, n) => [x, x, n, 'i32.sub', x, n, 'i32.lt_s', 'select'],
};

const CASTS: Readonly<Record<string, string>> = {
  'i32 f32': 'f32.convert_i32_s',
  'i32 f64': 'f64.convert_i32_s',
  'f32 i32': 'i32.trunc_sat_f32_s',
  'f64 i32': 'i32.trunc_sat_f64_s',
  'f32 f64': 'f64.promote_f32',
  'f64 f32': 'f32.demote_f64',
};

/** An operation on scalars of dtype `from`, or `undefined` where only its SIMD form is written. */
export function scalarOp(
  op: Operation,
  operands: readonly Instructions[],
  from: RealDType,
  to: RealDType,
): Instructions | undefined {
  const type = scalarTypeOf(from);
  const [first, ...others] = operands;
  if (op === 'where') return [others, first, 'select'];
  if (op === 'not') return [first, i32(from === 'bool' ? 1 : -1), 'i32.xor'];
  if (op === 'isnan') return [first, first, `${type}.ne`];
  if (op === 'cast')
    return to === 'int64' && isFloat(from) ? undefined : [first, CASTS[`${type} ${scalarTypeOf(to)}`] ?? []];
  const rule = (type === 'i32' ? INTEGER_RULES : FLOAT_RULES)[op];
  return typeof rule === 'string' ? [operands, `${type}.${rule}`] : rule?.(...operands);
}
