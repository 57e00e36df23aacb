import { type Axis, type AxisRef, type Label, unravel } from '../../axes/index.ts';
import { ArgumentError, warn, warningMode } from '../../errors/index.ts';
import { cast, inOrder, isFloat, map, type Node, reduce, reshape, sizeOf } from '../../graph/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { areEqual, isMissing, keepWhere, restoreAxes } from '../aggregate/cells.ts';
import { extreme } from '../aggregate/reducers.ts';
import {
  type Content,
  contentOf,
  contentOfNode,
  evaluateContent,
  expectArray,
  type Implementation,
  type LabelledArray,
  moveContent,
  operation,
  readValues,
  type Without,
  wrap,
} from '../core.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { isKnown } from '../selection/array-keys.ts';
import { sortKeysOf } from './keys.ts';
import { firstWhere, lookUp } from './order.ts';

export interface ExtremeOptions {
  /** Whether NaN is passed over. By default the first NaN wins, as in LArray. Where all are NaN, the result is NaN. */
  skipna?: boolean;
}

type Along<Names extends string, Ref> = LabelledArray<
  Without<Names, Ref extends string ? Ref : Ref extends { name: infer Name } ? Name & string : string>
>;

export interface ExtremeMethods<Names extends string> {
  /** The position of the least value along an axis: the first of ties. With no axis, a list of one for each. */
  indexofmin<Ref extends AxisRef<Names>>(axis: Ref, options?: ExtremeOptions): Along<Names, Ref>;
  indexofmin(options?: ExtremeOptions): number[];
  /** As `indexofmin`, for the greatest value. */
  indexofmax<Ref extends AxisRef<Names>>(axis: Ref, options?: ExtremeOptions): Along<Names, Ref>;
  indexofmax(options?: ExtremeOptions): number[];
  /** The label of the least value along an axis: the first of ties. With no axis, a list of one for each. */
  labelofmin<Ref extends AxisRef<Names>>(axis: Ref, options?: ExtremeOptions): Along<Names, Ref>;
  labelofmin(options?: ExtremeOptions): Label[];
  /** As `labelofmin`, for the greatest value. */
  labelofmax<Ref extends AxisRef<Names>>(axis: Ref, options?: ExtremeOptions): Along<Names, Ref>;
  labelofmax(options?: ExtremeOptions): Label[];
}

/** A lazy array is looked through for NaN only if that computes no more values than this. */
const CHEAP_TO_CHECK = 2 ** 18;

/** Where the extreme lies along an axis, and whether there is one, if that is in doubt. */
function find(op: 'min' | 'max', parts: readonly Node[], at: number, skipNaN: boolean): [position: Node, found?: Node] {
  const best = extreme(op, { parts, axes: [at], skipNaN }).map((part) => restoreAxes(part, [at]));
  const isBest = areEqual(parts, best);
  if (skipNaN) return [firstWhere(isBest, at), reduce('max', isBest, [at])];
  return [firstWhere(map('or', isBest, isMissing(parts)), at)];
}

const asIndices = (position: Node, found?: Node): Content =>
  contentOfNode(found ? keepWhere(found, cast(position, 'float64'), NaN) : cast(position, 'int64'));

function asLabels({ labels, length }: Axis, position: Node, found?: Node): Content {
  const table = readValues(found ? [...labels, NaN] : labels, [found ? length + 1 : length], 'label');
  return moveContent(table, (codes) => lookUp(codes, keepWhere(found, position, length)));
}

function warnOfNaN(name: string, array: LabelledArray): void {
  const content = contentOf(array);
  if (warningMode() === 'off' || !isKnown(array)) return;
  const costOf = (node: Node): number =>
    node.kind === 'loop' ? Infinity : node.kind === 'data' ? 0 : sizeOf(node.shape);
  const cost = inOrder(content.nodes).reduce((total, node) => total + costOf(node), 0);
  if (cost > CHEAP_TO_CHECK && warningMode() !== 'throw') return;
  if (evaluateContent(content).some((values) => values.includes(NaN))) {
    warn(`${name} takes a NaN for the extreme, as LArray does. To pass over NaN, give it { skipna: true }.`);
  }
}

function declare(kind: 'index' | 'label', op: 'min' | 'max'): Implementation {
  const name = `${kind}of${op}`;
  return operation(name, (array: LabelledArray, ...args: unknown[]) => {
    const { axis, skipna } = namedArguments<ExtremeOptions & { axis?: AxisRef }>(name, args, ['axis'], ['skipna']);
    const { axes } = expectArray(array, name);
    const keys = sortKeysOf(contentOf(array));
    const empty = (axis === undefined ? axes : axes.sel([axis])).list.find(({ length }) => length === 0);
    if (empty) throw new ArgumentError(`${name} needs at least one value, but ${empty.title} is empty.`);
    const skipNaN = checkFlag('skipna', skipna, false) && isFloat(keys[0].dtype);
    if (skipna === undefined && isFloat(keys[0].dtype)) warnOfNaN(name, array);
    if (axis !== undefined) {
      const at = axes.index(axis);
      const winner = find(op, keys, at, skipNaN);
      return wrap(kind === 'index' ? asIndices(...winner) : asLabels(axes.list[at], ...winner), axes.without(at));
    }
    const flat = keys.map((key) => reshape(key, [sizeOf(key.shape)]));
    const [[place]] = evaluateContent(asIndices(...find(op, flat, 0, skipNaN)));
    return unravel(place, axes.list).map((position, at) =>
      kind === 'index' || Number.isNaN(place) ? position : axes.list[at].labelAt(position),
    );
  });
}

export const extremeMethods = {
  indexofmin: declare('index', 'min'),
  indexofmax: declare('index', 'max'),
  labelofmin: declare('label', 'min'),
  labelofmax: declare('label', 'max'),
};
