import { convert, isFloat, OPS, type RealDType } from '../../engine/graph/index.ts';
import { PRIMITIVES } from '../../engine/graph/ops/numerics/numbers.ts';

/** Applies a row to columns of operands of one dtype. Backends are tested through the same shape. */
export type Engine = (
  op: string,
  dtype: RealDType,
  columns: number[][],
) => ArrayLike<number> | Promise<ArrayLike<number>>;

const float = new Float32Array(1);
const word = new Int32Array(float.buffer);
const MANTISSA_START = 0x3f3504f3;

const withBits = (change) => (x) => {
  float[0] = x;
  word[0] = change(word[0]);
  return float[0];
};

const OVERRIDES = {
  float32: {
    exponentOf: (x) => {
      float[0] = x;
      return (word[0] - MANTISSA_START) >> 23;
    },
    mantissaOf: withBits((bits) => ((bits - MANTISSA_START) & 0x7fffff) + MANTISSA_START),
    highPart: withBits((bits) => bits & (-1 << 12)),
    twoTo: (n) => withBits(() => (n + 127) << 23)(0),
  },
  int32: { mul: Math.imul, not: (x) => ~x },
};

const ONLY_FOR = [
  [['div', 'sqrt', 'floor', 'ceil', 'trunc', 'rint', 'copysign', 'isnan'], isFloat],
  [['twoTo', 'exponentOf', 'mantissaOf', 'highPart', 'atLeast', 'atMost'], isFloat],
  [['shiftLeft', 'shiftRight', 'quotient'], (dtype) => dtype === 'int32'],
  [['and', 'or', 'xor', 'not'], (dtype) => dtype === 'int32' || dtype === 'bool'],
  [['add', 'sub', 'mul', 'neg', 'abs', 'lt', 'le', 'gt', 'ge'], (dtype) => dtype !== 'bool'],
];
const COMPARISONS = ['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'isnan'];

/** What a GPU is allowed to do: clamping loses NaN, and a division is two places off. */
const SLOPPY = {
  atLeast: (x, bound) => (Number.isNaN(x) ? bound : Math.max(x, bound)),
  atMost: (x, bound) => (Number.isNaN(x) ? bound : Math.min(x, bound)),
  div: (a, b) => (Math.abs(a / b) < 1e38 ? (a / b) * (1 - 2 ** -23) : a / b),
};

/** The kernel language run a value at a time, rounding as each dtype does and refusing what a backend couldn't compile. */
export function interpreter(target: 'cpu' | 'gpu', { constantsKnown = false } = {}) {
  let depth = 0;
  const make = (number, dtype) => {
    if (target === 'gpu' && dtype.endsWith('64')) throw new Error(`${dtype} on the GPU`);
    return { dtype, number: dtype === 'float32' ? Math.fround(number) : dtype === 'int32' ? number | 0 : number };
  };
  const k = {
    target,
    constant: make,
    known: (x) => (constantsKnown ? x.number : undefined),
    cast: (x, dtype) => make(convert(x.number, dtype), dtype),
    call(routine, args, guard) {
      if (guard && !guard.when.number) return guard.otherwise;
      depth++;
      const result = routine.body(k, ...args);
      depth--;
      return result;
    },
    repeat(initial, step) {
      if (depth === 0) throw new Error('repeat outside a routine');
      for (let state = initial, count = 0; count < 5000; count++) {
        const { next, again } = step(...state);
        if (next.some((x, i) => x.dtype !== state[i].dtype)) throw new Error('a loop changed a dtype');
        if (!again.number) return next;
        state = next;
      }
      throw new Error('a loop did not end');
    },
  };
  for (const [name, meaning] of Object.entries({ ...PRIMITIVES, ...(target === 'gpu' && SLOPPY) })) {
    const accepts = ONLY_FOR.find(([names]) => names.includes(name))?.[1];
    const isComparison = COMPARISONS.includes(name);
    const apply = (a, b, chosen) => {
      const dtype = a.dtype ?? b?.dtype;
      if (!dtype || (b?.dtype ?? dtype) !== dtype || accepts?.(dtype) === false) {
        throw new Error(`${name} of ${a.dtype} and ${b?.dtype}`);
      }
      if (name === 'quotient' && [0, -1].includes(b.number)) throw new Error('quotient may trap');
      const x = a.number ?? make(a, dtype).number;
      const y = b === undefined ? 0 : (b.number ?? make(b, dtype).number);
      const result = name === 'where' ? (chosen ? x : y) : (OVERRIDES[dtype]?.[name] ?? meaning)(x, y);
      return make(result, isComparison ? 'bool' : dtype);
    };
    k[name] = name === 'where' ? (condition, a, b) => apply(a, b, condition.number) : apply;
  }
  return k;
}

const byRow = (columns, apply) => columns[0].map((_, i) => apply(columns.map((column) => column[i])));

/** The rows' lowerings. */
export const lowered =
  (target: 'cpu' | 'gpu', options = {}): Engine =>
  (op, dtype, columns) => {
    const k = interpreter(target, options);
    return byRow(columns, (args) => {
      const { number, dtype: actual } = OPS[op].lower(k, ...args.map((x) => k.constant(x, dtype)));
      if (actual !== (OPS[op].rule === 'compare' ? 'bool' : dtype)) throw new Error(`${op} gave ${actual}`);
      return isFloat(dtype) ? number : number + 0;
    });
  };

/** The rows' `evaluate`, stored as the js backend stores it. */
export const evaluated: Engine = (op, dtype, columns) => {
  const meaning = OPS[op].evaluateAs?.[dtype] ?? OPS[op].evaluate;
  const store = { float32: Math.fround, float64: (x) => x, int32: (x) => x | 0 }[dtype] ?? ((x) => x + 0);
  return byRow(columns, (args) => store(meaning(...args)));
};
