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
import { isLaw, takesArguments } from './laws.ts';
import { constant, isClockName, objectOf, type Term, type TermFields, term, termsOf } from './terms.ts';

const DEEPEST_VALUE = 200;

/** These kinds are walked as trees, so a few steps that each use the one before twice could stand for billions. */
const NESTING: readonly Term['kind'][] = ['list', 'object', 'kernel'];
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

/** One term as it is stored, without its arguments. */
interface Step {
  readonly name?: string;
  readonly value?: unknown;
}

function stepOf(rule: Term): Step {
  switch (rule.kind) {
    case 'constant':
      return { value: rule.value };
    case 'formula':
      return { name: rule.hasDelay ? 's' : undefined, value: rule.text };
    case 'object':
      return { value: rule.keys };
    case 'item':
      return { value: rule.position };
    case 'draw':
      return { name: rule.law };
    case 'kernel':
      return { name: rule.family };
    default:
      return 'name' in rule ? { name: rule.name } : {};
  }
}

/** The term that a step with `count` arguments stands for, if it is well formed. Names are checked with the model. */
function fieldsOf(kind: unknown, { name = '', value }: Step, count: number): TermFields | false {
  switch (kind) {
    case 'constant':
      return count === 0 && { kind, value };
    case 'formula':
      return count === 0 && typeof value === 'string' && { kind, text: value, hasDelay: name === 's' };
    case 'name':
      return count === 0 && { kind, name };
    case 'clock':
      return count === 0 && isClockName(name) && { kind, name };
    case 'delays':
      return count === 0 && { kind };
    case 'read':
    case 'convolve':
      return count === 1 && { kind, name };
    case 'delay':
      return count === 2 && { kind };
    case 'item':
      return count === 1 && Number.isInteger(value) && { kind, position: value as number };
    case 'object':
      return Array.isArray(value) && value.length === count && { kind, keys: value };
    case 'draw':
      return isLaw(name) && takesArguments(name, count) && { kind, law: name };
    case 'list':
      return { kind };
    case 'call':
      return { kind, name };
    case 'kernel':
      return { kind, family: name };
    default:
      return false;
  }
}

/** A formula is its text and a constant its value. Any other rule is a list of steps that refer to earlier ones. */
export function ruleToJSON(rule: Term): unknown {
  if (rule.kind === 'formula') return rule.text;
  if (rule.kind === 'constant') return valueToJSON(rule.value);
  const terms = termsOf([rule]);
  const positions = new Map(terms.map((each, position) => [each, position]));
  return terms.map((each) => {
    const { name, value } = stepOf(each);
    return {
      kind: each.kind,
      ...(name && { name }),
      ...(each.args.length > 0 && { args: each.args.map((arg) => positions.get(arg)) }),
      ...(value !== undefined && { value: valueToJSON(value) }),
    };
  });
}

export function ruleFromJSON(json: unknown): Term {
  if (typeof json === 'string') return term({ kind: 'formula', text: json });
  if (!Array.isArray(json)) return constant(valueFromJSON(json));
  const terms: Term[] = [];
  const sizes: number[] = [];
  for (const step of json) {
    const { kind, name = '', args = [], value } = isPlainObject(step) ? step : ({} as Record<string, unknown>);
    const isEarlier = (at: unknown): boolean => Number.isInteger(at) && terms[at as number] !== undefined;
    if (typeof name !== 'string' || !Array.isArray(args) || !args.every(isEarlier)) throw damaged();
    const fields = fieldsOf(kind, { name, value: value === undefined ? undefined : valueFromJSON(value) }, args.length);
    if (!fields) throw damaged();
    const inputs = args.map((at) => terms[at]);
    terms.push(term(fields, inputs));
    sizes.push(NESTING.includes(fields.kind) ? args.reduce((size, at) => size + sizes[at], 1) : 1);
    if (sizes[sizes.length - 1] > LARGEST_NESTED) throw damaged();
  }
  if (terms.length === 0) throw damaged();
  return terms[terms.length - 1];
}
