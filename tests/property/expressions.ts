// Holds a backend to `js` on random expressions. It uses nothing of Node or Vitest, so a browser page can import it.
import fc from 'fast-check';
import { type Context, FAMILIES, type Known, RULES } from './rules.ts';

type Api = Context['api'];

export interface Settings {
  backend: 'js' | 'wasm' | 'webgpu' | 'webgl';
  /** Keeps to float32, int32 and bool. By default, for the GPU backends. */
  narrow?: boolean;
  runs?: number;
  seed?: number;
}

/** Empty, single, odd, and at or just past the width of a SIMD vector, an unrolled loop or a workgroup. */
const LENGTHS = [3, 1, 2, 0, 4, 5, 7, 9, 16, 17, 33, 64, 65, 257];
const SPECIALS = [NaN, Infinity, -Infinity, -0, 0];
const NARROW = ['float32', 'float32', 'int32', 'bool'];
const WIDE = ['float64', 'float64', 'int64'];
const MOST_VALUES = 20_000;
const MOST_AXES = 5;
/** Values stay between these, far from overflow and from the subnormals that a GPU flushes. */
const [LEAST, GREATEST] = [2 ** -40, 2 ** 30];

function recipes(narrow: boolean) {
  const input = fc.record({
    axes: fc.shuffledSubarray([0, 1, 2]),
    dtype: fc.constantFrom(...NARROW, ...(narrow ? [] : WIDE)),
    specialsPerHundred: fc.constantFrom(0, 2, 30),
    seed: fc.nat(),
  });
  const step = fc.record({
    rule: fc.oneof(...FAMILIES.map((family) => fc.constantFrom(...Object.keys(family)))),
    // Counted back from the latest expression, so that most steps lengthen one chain.
    x: fc.constantFrom(0, 0, 0, 0, 1, 2),
    y: fc.nat(5),
    seed: fc.nat(),
  });
  return fc.record({
    lengths: fc
      .array(fc.constantFrom(...LENGTHS), { minLength: 3, maxLength: 3 })
      .filter((lengths) => lengths.reduce((size, length) => size * Math.max(length, 1), 1) <= MOST_VALUES),
    inputs: fc.array(input, { minLength: 1, maxLength: 3 }),
    steps: fc.array(step, { minLength: 1, maxLength: 10, size: 'max' }),
    /** One more expression to compute in the same call, so that the two share work. */
    also: fc.nat(4),
  });
}

/** Whole numbers below a limit, from a linear congruential generator. */
function drawing(seed: number) {
  let state = seed;
  return (limit: number) => {
    state = (Math.imul(state ^ (state >>> 15), 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

/** An axis is named by a letter and its length, so that axes of one name always match. */
const axisOf = (api: Api, letter: string, length: number) => api.axis(`${letter}${length}`, [...Array(length).keys()]);

function makeInput(api: Api, lengths: number[], { axes, dtype, specialsPerHundred, seed }) {
  const below = drawing(seed);
  const shape = axes.map((at) => lengths[at]);
  const values = Float64Array.from({ length: shape.reduce((size, length) => size * length, 1) }, () => {
    if (!dtype.startsWith('float')) return dtype === 'bool' ? below(2) : below(17) - 8;
    return below(100) < specialsPerHundred ? SPECIALS[below(SPECIALS.length)] : (below(65) - 32) / 4;
  });
  return api.array(
    values,
    axes.map((at, i) => axisOf(api, 'abc'[at], shape[i])),
    { dtype },
  );
}

const typeOf = (array) => `${array.dtype}[${array.axes.names}]`;

/** Evaluates a twin on `js`, which leaves the expression itself lazy. */
function measure(array, origin: string, earlier: string[] = []): Known {
  const values = Array.from<number>(array.reshape(array.axes).dataSync());
  let [size, grain] = [0, 1];
  for (const value of values.filter(Number.isFinite)) {
    size = Math.max(size, Math.abs(value));
    while (value % grain !== 0 && grain >= LEAST) grain /= 2;
  }
  const steps = [...new Set(earlier), `${typeOf(array)} = ${origin}`];
  return {
    array,
    steps,
    values,
    size,
    grain,
    error: 0,
    hasInfinity: values.some((value) => Math.abs(value) === Infinity),
  };
}

/** The result of a step, or nothing where it doesn't apply or would leave the range in which the bounds hold. */
function takeStep(api: Api, pool: Known[], step, narrow: boolean): Known | undefined {
  const [x, y] = [step.x, step.y].map((back) => pool[pool.length - 1 - (back % pool.length)]);
  const below = drawing(step.seed);
  const at = below(x.array.ndim);
  const context = { api, x, y, below, axis: x.array.axes.names[at] as string, length: x.array.shape[at] };
  const rule = RULES[step.rule];
  if (rule.when && !rule.when(context)) return;
  const built = rule.build(x.array, y.array, context);
  const axes = [...built.axes].map((axis) => axisOf(api, (axis.name as string)[0], axis.length));
  const isSmall = built.size <= MOST_VALUES && built.ndim <= MOST_AXES && x.size * y.size <= GREATEST ** 1.5;
  if (!isSmall || new Set(axes.map((axis) => axis.name)).size < axes.length) return;
  if (narrow && !NARROW.includes(built.dtype)) return;

  const origin = `${step.rule} (x is ${typeOf(x.array)}, y ${typeOf(y.array)}, the axis ${context.axis})`;
  const result = measure(built.reshape(axes), origin, [...y.steps, ...x.steps]);
  const unit = built.dtype === 'float32' ? 2 ** -23 : 2 ** -52;
  const error = built.dtype.startsWith('float') ? (rule.error?.(context, unit, result) ?? x.error) : 0;
  if (result.size > GREATEST || (error === 0 && result.grain < LEAST)) return;
  return error === 0 ? result : { ...result, error, grain: 0 };
}

function checkValues(found: ArrayLike<number>, { steps, values, error }: Known, backend: string) {
  if (found.length !== values.length) throw new Error(`${backend} gave ${found.length} values for ${values.length}`);
  const agree = (a: number, b: number) => a === b || Object.is(a, b) || Math.abs(a - b) <= error;
  const at = values.findIndex((value, i) => !agree(found[i], value));
  if (at < 0) return;
  const fault = `value ${at} is ${found[at]} on ${backend} but ${values[at]} on js; they may differ by ${error}`;
  throw new Error([fault, ...steps].join('\n'));
}

/**
 * Throws, with the smallest recipe that it can find, if `backend` differs from `js`. Otherwise it resolves to how often
 * each rule was applied.
 */
export async function holdToReference(api: Api, settings: Settings): Promise<Record<string, number>> {
  const { backend, narrow = backend === 'webgpu' || backend === 'webgl', runs = 300, seed = 1 } = settings;
  const applied = Object.fromEntries(Object.keys(RULES).map((name) => [name, 0]));
  const property = fc.asyncProperty(recipes(narrow), async ({ lengths, inputs, steps, also }) => {
    const pool = inputs.map((input) => measure(makeInput(api, lengths, input), 'input'));
    for (const step of steps) {
      const result = takeStep(api, pool, step, narrow);
      if (!result) continue;
      pool.push(result);
      applied[step.rule]++;
    }
    const roots = [pool[pool.length - 1], pool[Math.max(0, pool.length - 1 - also)]];
    await api.compute(
      roots.map((root) => root.array),
      { backend },
    );
    for (const root of roots) checkValues(root.array.dataSync() as ArrayLike<number>, root, backend);
  });
  await fc.assert(property, { numRuns: runs, seed, includeErrorInReport: true });
  return applied;
}
