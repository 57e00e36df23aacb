/** Rules and their constants as JSON. Loading builds terms alone, which can only name the library's operations. */
import { arrayFromJSON, Complex, DeferredOperation, findOperation, LabelledArray } from '../../array/index.ts';
import {
  Axis,
  AxisCollection,
  AxisIndex,
  AxisReference,
  axisFromJSON,
  type DiscreteAxis,
  Group,
  groupFromJSON,
  isLabel,
  labelFromJSON,
  labelToJSON,
  Quantity,
  quantity,
  Slice,
} from '../../axes/index.ts';
import { ArgumentError, describeValue, FormatError, isPlainObject } from '../../errors/index.ts';
import { isLaw, LAWS } from './draws.ts';
import { constant, objectOf, Term, type TermKind, termsOf } from './terms.ts';

const DEEPEST_VALUE = 200;

/** These kinds are walked as trees, so a few steps that each use the one before twice could stand for billions. */
const NESTING: readonly TermKind[] = ['list', 'object', 'kernel'];
const LARGEST_NESTED = 10_000;

interface Codec {
  test(value: unknown): boolean;
  parts(value: never): unknown[];
  build(parts: never[]): unknown;
}

const instanceOf = (Class: abstract new (...args: never[]) => unknown) => (value: unknown) => value instanceof Class;

/** Values made of others, stored as `{ name: parts }`. */
const CODECS: Record<string, Codec> = {
  list: { test: Array.isArray, parts: (list) => list, build: (parts) => parts },
  object: {
    test: isPlainObject,
    parts: (object) => [Object.keys(object), Object.values(object)],
    build: ([keys, values]) => objectOf(keys, values),
  },
  undefined: { test: (value) => value === undefined, parts: () => [], build: () => undefined },
  numbers: { test: ArrayBuffer.isView, parts: (numbers) => Array.from(numbers), build: (parts) => parts },
  axes: { test: instanceOf(AxisCollection), parts: (axes) => [...(axes as AxisCollection)], build: (parts) => parts },
  slice: {
    test: instanceOf(Slice),
    parts: ({ start, stop, step }: Slice) => [start, stop, step],
    build: ([start, stop, step]) => new Slice(start, stop, step),
  },
  X: {
    test: instanceOf(AxisReference),
    parts: ({ name }) => [name],
    build: ([name]) => new AxisReference(String(name)),
  },
  deferred: {
    test: instanceOf(DeferredOperation),
    parts: ({ operation, operands }: DeferredOperation) => [operation, ...operands],
    build: ([operation, receiver, ...operands]) => deferred(operation, receiver, operands),
  },
  complex: { test: instanceOf(Complex), parts: ({ re, im }) => [re, im], build: ([re, im]) => new Complex(+re, +im) },
  quantity: {
    test: instanceOf(Quantity),
    parts: ({ value, unit }) => [value, unit],
    build: ([value, unit]) => quantity(value, unit),
  },
  index: {
    test: instanceOf(AxisIndex),
    parts: ({ axis, plain }) => [axis, plain],
    build: ([axis, plain]) => (axis as DiscreteAxis).Index(plain),
  },
};

function deferred(operation: string, receiver: unknown, operands: unknown[]): unknown {
  if (!findOperation(operation)) throw damaged();
  return new DeferredOperation(operation, [receiver, ...operands]);
}

const READERS: Record<string, (json: unknown) => unknown> = {
  'ordinate-array': arrayFromJSON,
  'ordinate-axis': axisFromJSON,
  'ordinate-group': groupFromJSON,
};

const damaged = (): FormatError => new FormatError('A stored rule or value is damaged.');

export function valueToJSON(value: unknown): unknown {
  if (value === null || isLabel(value)) return value === null ? null : labelToJSON(value);
  if (value instanceof LabelledArray || value instanceof Axis || value instanceof Group) return value.toJSON();
  const [name, codec] = Object.entries(CODECS).find(([, { test }]) => test(value)) ?? [];
  if (!codec) throw new ArgumentError(`A model that uses ${describeValue(value)} can't be stored as JSON.`);
  return { [name as string]: codec.parts(value as never).map(valueToJSON) };
}

export function valueFromJSON(json: unknown, depth = 0): unknown {
  if (!isPlainObject(json)) return json === null ? null : labelFromJSON(json);
  if (Object.hasOwn(READERS, String(json.format))) return READERS[json.format as string](json);
  const [[name, parts] = []] = Object.entries(json);
  if (!Object.hasOwn(CODECS, name as string)) return labelFromJSON(json);
  if (!Array.isArray(parts) || depth > DEEPEST_VALUE) throw damaged();
  const values = parts.map((part) => valueFromJSON(part, depth + 1));
  try {
    return CODECS[name as string].build(values as never[]);
  } catch {
    throw damaged();
  }
}

/** Whether a term of each storable kind is well formed. Names are checked with the rest of the model. */
const SHAPES: Partial<Record<TermKind, (term: Term) => boolean>> = {
  constant: ({ args }) => args.length === 0,
  formula: ({ args, value }) => args.length === 0 && typeof value === 'string',
  name: ({ args, value }) => args.length === 0 && value === undefined,
  delays: ({ args }) => args.length === 0,
  read: ({ args, value }) => args.length === 1 && value === undefined,
  convolve: ({ args }) => args.length === 1,
  item: ({ args, value }) => args.length === 1 && Number.isInteger(value),
  object: ({ args, value }) => Array.isArray(value) && value.length === args.length,
  draw: ({ name, args }) => isLaw(name) && args.length === LAWS[name].parameters.length,
  list: () => true,
  call: () => true,
  kernel: () => true,
};

/** A formula is its text and a constant its value. Any other rule is a list of steps that refer to earlier ones. */
export function ruleToJSON(rule: Term): unknown {
  if (rule.kind === 'formula') return rule.value;
  if (rule.kind === 'constant') return valueToJSON(rule.value);
  const terms = termsOf([rule]);
  const positions = new Map(terms.map((term, position) => [term, position]));
  return terms.map(({ kind, name, args, value }) => ({
    kind,
    ...(name && { name }),
    ...(args.length > 0 && { args: args.map((arg) => positions.get(arg)) }),
    ...(value !== undefined && { value: valueToJSON(value) }),
  }));
}

export function ruleFromJSON(json: unknown): Term {
  if (typeof json === 'string') return new Term('formula', '', [], json);
  if (!Array.isArray(json)) return constant(valueFromJSON(json));
  const terms: Term[] = [];
  const sizes: number[] = [];
  for (const step of json) {
    const { kind, name = '', args = [], value } = isPlainObject(step) ? step : ({} as Record<string, unknown>);
    const isEarlier = (at: unknown): boolean => Number.isInteger(at) && terms[at as number] !== undefined;
    if (typeof name !== 'string' || !Array.isArray(args) || !args.every(isEarlier)) throw damaged();
    const inputs = args.map((at) => terms[at]);
    const term = new Term(kind as TermKind, name, inputs, value === undefined ? undefined : valueFromJSON(value));
    if (typeof kind !== 'string' || !Object.hasOwn(SHAPES, kind) || !SHAPES[term.kind]?.(term)) throw damaged();
    terms.push(term);
    sizes.push(NESTING.includes(term.kind) ? args.reduce((size, at) => size + sizes[at], 1) : 1);
    if (sizes[sizes.length - 1] > LARGEST_NESTED) throw damaged();
  }
  if (terms.length === 0) throw damaged();
  return terms[terms.length - 1];
}
