import { Axis, type AxisRefs, checkListable, type Label, Labels, MAX_LISTED } from '../../axes/index.ts';
import { data, type HostArray, range } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { contentOf, expectArray, isComplex, type LabelledArray, nodeOf, operation, wrap } from '../core.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { merged } from '../reshape/combine.ts';
import { reordered, selectAlong } from '../reshape/movements.ts';
import { scalarsOf } from '../values.ts';
import { sortKeysOf } from './keys.ts';

export interface UniqueOptions {
  /** Sorts the values, which otherwise keep the order in which they first appear. */
  sort?: boolean;
  /** What joins the labels of several axes. `'_'` by default. */
  sep?: string;
}

export interface UniqueMethods<Names extends string> {
  /**
   * The first appearance of each value, or along some axes of each part. Several axes (by default all) are combined.
   * NaN counts as one value. It evaluates the array at once.
   */
  unique(axis: Names, options?: UniqueOptions): LabelledArray<Names>;
  unique(axes?: AxisRefs<Names>, options?: UniqueOptions): LabelledArray;
  unique(options: UniqueOptions): LabelledArray;
  /** How often each value appears, on the sorted axis `value`. It evaluates the array at once. */
  valueCounts(): LabelledArray<'value'>;
}

interface Kind {
  /** Where it first appears. */
  readonly position: number;
  count: number;
}

const compareNumbers = (a: number, b: number): number => (a < b ? -1 : a > b ? 1 : +Number.isNaN(a) - +Number.isNaN(b));

/** Values with different hashes differ. Counting hashes takes a moment, where filling a `Map` to the limit takes many seconds. */
function leastDistinct(values: HostArray): number {
  const seen = new Uint8Array(2 ** 26);
  const number = new Float64Array(1);
  const words = new Int32Array(number.buffer);
  let count = 0;
  for (let i = 0; i < values.length && count <= MAX_LISTED; i++) {
    number[0] = values[i] || 0;
    const hash = Math.imul(words[0] ^ Math.imul(words[1], 0x85ebca6b), 0x9e3779b1) >>> 3;
    const bit = 1 << (hash & 7);
    if (!(seen[hash >>> 3] & bit)) count++;
    seen[hash >>> 3] |= bit;
  }
  return count;
}

/** The distinct parts of an array along one axis. */
function kindsAlong(array: LabelledArray, at: number, sort: boolean): Kind[] {
  const keys: HostArray[] = evaluateSync(sortKeysOf(contentOf(reordered(array, [at]))));
  const length = array.shape[at];
  const width = array.size / length;
  if (length > MAX_LISTED && width * keys.length === 1) checkListable(leastDistinct(keys[0]));
  const kinds = new Map<number | string, Kind>();
  for (let position = 0; position < length; position++) {
    const identity =
      width * keys.length === 1
        ? keys[0][position]
        : keys.map((key) => key.subarray(position * width, (position + 1) * width)).join();
    const kind = kinds.get(identity);
    if (kind) kind.count++;
    else {
      checkListable(kinds.size + 1);
      kinds.set(identity, { position, count: 1 });
    }
  }
  const compare = (a: Kind, b: Kind): number => {
    for (let i = 0; i < width; i++) {
      for (const key of keys) {
        const sign = compareNumbers(key[a.position * width + i], key[b.position * width + i]);
        if (sign !== 0) return sign;
      }
    }
    return 0;
  };
  return sort ? [...kinds.values()].sort(compare) : [...kinds.values()];
}

const unique = operation('unique', (array: LabelledArray, ...args: unknown[]) => {
  const { axes, sort, sep } = namedArguments<UniqueOptions & { axes?: AxisRefs }>(
    'unique',
    args,
    ['axes'],
    ['sort', 'sep'],
  );
  const chosen = expectArray(array, 'unique').axes.indices(axes ?? range(array.ndim));
  // LArray puts the combined axis where the first given one stood, which need not be the leftmost.
  const others = range(array.ndim).filter((axis) => !chosen.includes(axis));
  const at = Math.min(chosen[0] ?? 0, others.length);
  const places = chosen.map((_, i) => at + i);
  const whole = merged(reordered(array, others.toSpliced(at, 0, ...chosen)), places, { sep });
  return selectAlong(
    whole,
    at,
    kindsAlong(whole, at, checkFlag('sort', sort, false)).map((kind) => kind.position),
  );
});

const valueCounts = operation('valueCounts', (array: LabelledArray) => {
  if (isComplex(expectArray(array, 'valueCounts').dtype)) nodeOf(array, 'valueCounts');
  const flat = merged(array, range(array.ndim), { wildcard: true });
  const kinds = kindsAlong(flat, 0, true);
  const values = scalarsOf(
    contentOf(
      selectAlong(
        flat,
        0,
        kinds.map((kind) => kind.position),
      ),
    ),
  );
  const counts = Float64Array.from(kinds, (kind) => kind.count);
  return wrap(data(counts, [counts.length], 'int64'), [new Axis('value', Labels.of(values as Label[]))]);
});

export const uniqueMethods = { unique, valueCounts };
