import { type Label, labelKey, labelText } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { argsort, arrange, filled, gather, map, type Node, range, reduce, reshape } from '../../graph/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { areEqual } from '../aggregate/cells.ts';
import {
  type Content,
  castContent,
  checkDType,
  checkOptions,
  commonDTypeOf,
  contentOf,
  contentOfScalar,
  type DType,
  describeValue,
  expectArray,
  isPlainObject,
  isscalar,
  type LabelledArray,
  moveContent,
  type Operand,
  operation,
  promoteContents,
  readValues,
  realNodeOf,
  type Scalar,
  toArray,
  wrap,
} from '../core.ts';
import { withDates } from '../elementwise/apply.ts';
import { lastNotAbove, lookUp } from './order.ts';

export interface SearchMethods<Names extends string> {
  /** Whether each value is among `values`, or with `invert` whether it is not. NaN is among none. */
  isin(
    values: Operand | ReadonlySet<Scalar>,
    options?: { invert?: boolean; assumeUnique?: boolean },
  ): LabelledArray<Names>;
  /** Replaces the values that are keys of `mapping`, and keeps the others. */
  applyMap(
    mapping: ReadonlyMap<Label, Scalar> | Readonly<Record<string, Scalar>>,
    options?: { dtype?: DType },
  ): LabelledArray<Names>;
}

/** Any values as 1-d content. A list of JS numbers takes the precision of the content `beside` it, as one number does. */
export function flatContent(values: unknown, beside: Content): Content {
  const list = values instanceof Set ? [...values] : isscalar(values) ? [values] : values;
  if (Array.isArray(list) && list.every(isscalar)) {
    return readValues(list, [list.length], commonDTypeOf([beside, ...list.map(contentOfScalar)]));
  }
  const array = toArray(list);
  return moveContent(contentOf(array), (node) => reshape(node, [array.size]));
}

/** For each of `x`, the position of an equal one among the 1-d `keys` (of which there is at least one), and whether it is there. */
function find(keys: Node, x: Node): [position: Node, isFound: Node] {
  const order = argsort(keys, 0);
  const sorted = gather(keys, 0, order);
  const place = lastNotAbove(sorted, x);
  return [lookUp(order, place), map('eq', lookUp(sorted, place), x)];
}

function isAmong(x: readonly Node[], keys: readonly Node[]): Node {
  const { shape } = x[0];
  if (keys[0].shape[0] === 0) return filled(shape, 0, 'bool');
  if (x.length === 1) return find(keys[0], x[0])[1];
  const rank = shape.length;
  const pairs = areEqual(
    x.map((part) => arrange(part, rank + 1, range(rank))),
    keys.map((part) => arrange(part, rank + 1, [rank])),
  );
  return reduce('max', pairs, [rank]);
}

const isin = operation('isin', (value: unknown, values: unknown, options?: { invert?: boolean }) => {
  const { invert } = checkOptions('isin', options, ['invert', 'assumeUnique']);
  const array = toArray(value);
  const [x, keys] = promoteContents(withDates([contentOf(array), flatContent(values, contentOf(array))]));
  const found = isAmong(x.nodes, keys.nodes);
  return wrap(checkFlag('invert', invert, false) ? map('not', found) : found, array.axes);
});

const applyMap = operation('applyMap', (array: LabelledArray, mapping: unknown, options?: { dtype?: DType }) => {
  const { dtype } = checkOptions('applyMap', options, ['dtype']);
  if (!(mapping instanceof Map || isPlainObject(mapping)))
    throw new ArgumentError(`applyMap takes an object or a Map, not ${describeValue(mapping)}.`);
  const entries: [unknown, unknown][] = mapping instanceof Map ? [...mapping] : Object.entries(mapping);
  const content = contentOf(expectArray(array, 'applyMap'));
  const givesLabels = entries.some(([, to]) => typeof to === 'string' || to instanceof Date);
  const result =
    content.table || givesLabels
      ? mapLabels(castContent(content, 'label'), entries, isPlainObject(mapping))
      : mapNumbers(content, entries);
  return wrap(dtype === undefined ? result : castContent(result, checkDType(dtype)), array.axes);
});

/** An object's keys are text, and so stand for the labels that read the same. */
function mapLabels({ nodes, table = [] }: Content, entries: [unknown, unknown][], keysAreText: boolean): Content {
  const replacements = new Map(entries.map(([from, to]) => [labelKey(from), to]));
  const mapped = table.map((label) => replacements.get(keysAreText ? labelText(label) : labelKey(label)) ?? label);
  return moveContent(readValues(mapped, [mapped.length]), (node) => lookUp(node, nodes[0]));
}

function mapNumbers(content: Content, entries: [unknown, unknown][]): Content {
  if (entries.length === 0) return content;
  const froms = entries.map(([from]) =>
    from === 'true' || from === 'false' ? from === 'true' : typeof from === 'string' ? Number(from) : from,
  );
  const [x, keys] = promoteContents([content, flatContent(froms, content)]).map((part) => realNodeOf(part, 'applyMap'));
  const [position, isFound] = find(keys, x);
  const [old, news] = promoteContents([
    content,
    flatContent(
      entries.map(([, to]) => to),
      content,
    ),
  ]);
  return { ...old, nodes: old.nodes.map((node, i) => map('where', isFound, lookUp(news.nodes[i], position), node)) };
}

export const searchMethods = { isin, applyMap };
