import { checkListable } from '../axes/index.ts';
import { ArgumentError, listOf } from '../errors/index.ts';
import { allocate, copyOfValues, type DataNode, type HostArray, sizeOf, sparsityOf } from '../graph/index.ts';
import * as runtime from '../runtime/index.ts';
import { cellsAt } from './cells.ts';
import {
  Complex,
  type Content,
  checkOptions,
  contentOf,
  copyOfLabel,
  evaluateContent,
  expectArray,
  type LabelledArray,
  type Nested,
  nodesOf,
  replaceContent,
  type Scalar,
  storageOf,
} from './core.ts';

/** Up to this many values, `data()` also leaves a copy in the array. Past it, the copy costs more than it saves. */
const MOST_VALUES_KEPT = 2 ** 16;
export const COMPUTE_KEYS = ['backend', 'signal', 'onProgress'];

/** Options of `data()`. */
export interface DataOptions<Values> extends runtime.ComputeOptions {
  /** A typed array of the result's type and length, which receives the values. */
  into?: Values;
}

/** Arrays that put their values on the device themselves. Others may share those values, but not free them. */
const persisters = new WeakSet<LabelledArray>();

/**
 * Evaluates several arrays off the main thread, doing the work that they share once, and resolves to what it was given.
 *
 *     const [mean, spread] = await compute([a.mean('time'), a.std('time')]);
 */
export async function compute<const Arrays extends LabelledArray | readonly LabelledArray[]>(
  arrays: Arrays,
  options?: runtime.ComputeOptions,
): Promise<Arrays> {
  const given = (Array.isArray(arrays) ? arrays : [arrays]).map((array) => expectArray(array, 'compute'));
  const list = given.filter((array) => !isSparse(array));
  adopt(list, await runtime.evaluate(list.flatMap(nodesOf), checkOptions('compute', options, COMPUTE_KEYS)));
  return arrays;
}

async function persist(array: LabelledArray, options?: runtime.ComputeOptions): Promise<LabelledArray> {
  if (isSparse(array)) return array;
  const before = nodesOf(array);
  const results = await runtime.persist(before, checkOptions('persist', options, COMPUTE_KEYS));
  adopt([array], results);
  if (!runtime.isDeviceOnly(before[0])) persisters.add(array);
  return array;
}

/** Each array lets go of its graph for the values that came of it. */
function adopt(arrays: readonly LabelledArray[], results: readonly DataNode[]): void {
  let taken = 0;
  for (const array of arrays) {
    const content = contentOf(array);
    replaceContent(array, { ...content, nodes: content.nodes.map(() => results[taken++]) });
  }
}

/** Its values are at hand already, and evaluating it would make it dense. */
const isSparse = (array: LabelledArray): boolean => sparsityOf(nodesOf(array)[0])?.isBare === true;

async function data(array: LabelledArray, given?: DataOptions<HostArray>): Promise<HostArray | Scalar[]> {
  const { into, ...options } = checkOptions('data', given, [...COMPUTE_KEYS, 'into']);
  const { nodes, table } = contentOf(array);
  const isPlain = nodes.length === 1 && !table;
  if (into !== undefined) checkInto(array, into);
  // What lies downstream of `persist` can't be evaluated again synchronously, so it keeps its values.
  if (!isPlain || array.size <= MOST_VALUES_KEPT || (!into && runtime.readsPersisted(nodes))) {
    await compute(array, options);
    return flatValues(array, into);
  }
  return runtime.read(nodes[0], { ...options, into });
}

function checkInto(array: LabelledArray, into: HostArray): void {
  if (array.dtype === 'label') throw new ArgumentError("Labels can't be written into a typed array.");
  const kind = allocate(storageOf(array.dtype), 0)[Symbol.toStringTag];
  const length = array.size * nodesOf(array).length;
  if (into?.[Symbol.toStringTag] === kind && into.length === length) return;
  const found = `${into?.constructor.name} of ${into?.length}`;
  throw new ArgumentError(`into must be a ${kind} of ${length} for this ${array.dtype} array, not a ${found}.`);
}

function flatValues(array: LabelledArray, into?: HostArray): HostArray | Scalar[] {
  const content = contentOf(array);
  if (content.table) return scalarsOf(content);
  const [first, second] = evaluateContent(content);
  if (!second && !into) return copyOfValues(first);
  const values = into ?? allocate(storageOf(array.dtype), 2 * first.length);
  if (!second) values.set(first);
  else {
    for (let i = 0; i < first.length; i++) {
      values[2 * i] = first[i];
      values[2 * i + 1] = second[i];
    }
  }
  return values;
}

/** Values as users see them: numbers, booleans, complex numbers or labels. Evaluates on this thread. */
export function scalarsOf(content: Content): Scalar[] {
  checkListable(sizeOf(content.nodes[0].shape));
  const [first, second] = evaluateContent(content);
  const { table, dtype } = content;
  if (table) return Array.from(first, (code) => copyOfLabel(table[code]));
  if (second) return Array.from(first, (re, i) => new Complex(re, second[i]));
  return dtype === 'bool' ? Array.from(first, Boolean) : Array.from(first);
}

function item(array: LabelledArray): Scalar {
  if (array.size === 1) return scalarsOf(cellsAt(contentOf(array), [0]))[0];
  throw new ArgumentError(
    `item() needs exactly one value, but the axes ${listOf(array.axes.displayNames)} hold ${array.size}. ` +
      'Select or aggregate first, or use toNested().',
  );
}

function toNested(array: LabelledArray): Nested {
  const values = scalarsOf(contentOf(array));
  const { shape } = array;
  let next = 0;
  const nest = (depth: number): Nested =>
    depth === shape.length ? values[next++] : Array.from({ length: shape[depth] }, () => nest(depth + 1));
  return nest(0);
}

function primitiveOf(array: LabelledArray): Scalar {
  if (array.ndim === 0) return item(array);
  throw new ArgumentError(
    `An array with axes ${listOf(array.axes.displayNames)} is not a number, and JavaScript's operators don't work on it. ` +
      'Use methods such as a.gt(0) and a.add(1), or calc`...`. For its table, use String(a).',
  );
}

function dispose(array: LabelledArray): void {
  for (const node of replaceContent(array, undefined)?.nodes ?? []) {
    if (node.kind === 'data' && (node.source.values || persisters.has(array))) runtime.dispose(node);
  }
}

/** Compilers that lower `using` fall back on the registered symbol where the engine has none of its own. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

export interface EvaluationMethods {
  /** Evaluates off the main thread, and resolves to this array, whose values are then at hand. */
  compute(options?: runtime.ComputeOptions): Promise<this>;
  /**
   * Evaluates off the main thread, and gives a copy of the values, flat and row-major. int64 comes as a
   * `Float64Array`, bool as a `Uint8Array`, complex values as interleaved parts, and labels as a list.
   */
  data<Values extends HostArray | Scalar[] = HostArray>(options?: DataOptions<Values>): Promise<Values>;
  /** Evaluates, and leaves the values on the device alone. Await `compute()` or `data()` to read them or what follows from them. */
  persist(options?: runtime.ComputeOptions): Promise<this>;
  /** Which backend would run this array and why, with the source of each kernel. */
  explain(options?: runtime.ComputeOptions): Promise<runtime.Explanation>;
  /** As `data()`, evaluating on the calling thread if it must. */
  dataSync<Values extends HostArray | Scalar[] = HostArray>(): Values;
  /** The only value. Evaluates on the calling thread if it must. */
  item<Value extends Scalar = number>(): Value;
  /** The values as nested lists, one level for each axis. Evaluates on the calling thread if it must. */
  toNested<Lists extends Nested = Nested<number>>(): Lists;
  /** The value of a 0-d array. Any other throws, so that `a > 0` and `a + 1` can't go wrong quietly. */
  valueOf(): number;
  /** Gives back the array's memory at once, instead of when it is collected. It can't be used afterwards. */
  dispose(): void;
  /** Lets `using` call `dispose()` at the end of a block. */
  [Symbol.dispose](): void;
}

export const evaluationMethods = {
  compute,
  data,
  persist,
  explain: async (array: LabelledArray, options?: runtime.ComputeOptions) =>
    runtime.explain(nodesOf(array), checkOptions('explain', options, COMPUTE_KEYS)),
  dataSync: (array: LabelledArray) => flatValues(array),
  item,
  toNested,
  valueOf: primitiveOf,
  dispose,
  [DISPOSE]: dispose,
};
