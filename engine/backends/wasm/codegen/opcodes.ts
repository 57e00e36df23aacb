const unsigned = (value: number): number[] =>
  value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(Math.floor(value / 0x80))];

export { unsigned as unsignedLeb };

const COMPARISONS = 'eq ne lt gt le ge';
const SIGNED_COMPARISONS = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const FLOAT_ARITHMETIC = 'abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign';
const SIMD_FLOAT_ARITHMETIC = 'abs neg - sqrt add sub mul div min max pmin pmax';

/** The first opcode of a run, the prefix of its names, and the names; `-` skips one. From the WebAssembly 2.0 spec. */
type Run = readonly [first: number, prefix: string, names: string];

const PLAIN: readonly Run[] = [
  [0x02, '', 'block loop if else'],
  [0x0b, '', 'end br br_if br_table return call'],
  [0x1b, '', 'select'],
  [0x20, 'local.', 'get set tee'],
  [0x28, '', 'i32.load - f32.load f64.load'],
  [0x36, '', 'i32.store - f32.store f64.store'],
  [0x41, '', 'i32.const - f32.const f64.const i32.eqz'],
  [0x46, 'i32.', SIGNED_COMPARISONS],
  [0x5b, 'f32.', COMPARISONS],
  [0x61, 'f64.', COMPARISONS],
  [0x6a, 'i32.', 'add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u'],
  [0x8b, 'f32.', FLOAT_ARITHMETIC],
  [0x99, 'f64.', FLOAT_ARITHMETIC],
  [0xb2, '', 'f32.convert_i32_s - - - f32.demote_f64 f64.convert_i32_s - - - f64.promote_f32'],
];

const SATURATING: readonly Run[] = [[0, 'i32.', 'trunc_sat_f32_s - trunc_sat_f64_s']];

const SIMD: readonly Run[] = [
  [0, 'v128.', 'load - - - - - - - - load32_splat load64_splat store const'],
  [13, '', 'i8x16.shuffle - - - i32x4.splat - f32x4.splat f64x2.splat'],
  [27, 'i32x4.', 'extract_lane replace_lane'],
  [31, 'f32x4.', 'extract_lane replace_lane'],
  [33, 'f64x2.', 'extract_lane replace_lane'],
  [55, 'i32x4.', SIGNED_COMPARISONS],
  [65, 'f32x4.', COMPARISONS],
  [71, 'f64x2.', COMPARISONS],
  [77, 'v128.', 'not and andnot or xor bitselect any_true - - load32_lane load64_lane - - - - load32_zero load64_zero'],
  [94, '', 'f32x4.demote_f64x2_zero f64x2.promote_low_f32x4'],
  [103, 'f32x4.', 'ceil floor trunc nearest'],
  [116, 'f64x2.', 'ceil floor - - - - trunc'],
  [148, 'f64x2.', 'nearest'],
  [160, 'i32x4.', 'abs neg'],
  [171, 'i32x4.', 'shl shr_s shr_u add - - sub - - - mul min_s min_u max_s'],
  [203, 'i64x2.', 'shl shr_s shr_u add'],
  [224, 'f32x4.', SIMD_FLOAT_ARITHMETIC],
  [236, 'f64x2.', SIMD_FLOAT_ARITHMETIC],
  [
    248,
    '',
    'i32x4.trunc_sat_f32x4_s - f32x4.convert_i32x4_s - i32x4.trunc_sat_f64x2_s_zero - f64x2.convert_low_i32x4_s',
  ],
];

function tabulate(runs: readonly Run[], lead: readonly number[]): [string, number[]][] {
  return runs.flatMap(([first, prefix, names]) =>
    names.split(' ').map((name, i): [string, number[]] => {
      return [prefix + name, lead.length > 0 ? [...lead, ...unsigned(first + i)] : [first + i]];
    }),
  );
}

export const OPCODES: ReadonlyMap<string, readonly number[]> = new Map([
  ...tabulate(PLAIN, []),
  ...tabulate(SATURATING, [0xfc]),
  ...tabulate(SIMD, [0xfd]),
  ['i32.atomic.rmw.add', [0xfe, 0x1e]],
]);
