import {
  alignTo,
  castContent,
  checkDType,
  combine,
  contentOf,
  type DType,
  type LabelledArray,
  moveContent,
  type Operand,
  wrap,
} from '../../array/index.ts';
import {
  type AxesLike,
  type Axis,
  type AxisCollection,
  type AxisNames,
  type AxisRef,
  joinGroups,
  type Key,
  type Label,
  listPositions,
  type PositionKey,
  Printable,
  resolveKeyOn,
  toAxes,
} from '../../axes/index.ts';
import { ArgumentError, checkOptions, describeValue, isPlainObject, LabelError, quote } from '../../errors/index.ts';
import { broadcast, concat, filled } from '../../graph/index.ts';
import { defaultFloat } from '../../runtime/index.ts';
import { asRow } from '../lowering/rows.ts';

/** An array whose slices along one axis are filled when they are asked for, each once. Made by `dynArray`. */
export abstract class DynArray<Names extends string = string, SliceKey = never> extends Printable {
  /** The axes, with the one that is filled along first. */
  abstract readonly axes: AxisCollection<Names>;

  /** Some slices, filling those that aren't yet. A key of one slice gives an array without that axis. */
  abstract at(key: SliceKey): Promise<LabelledArray>;

  /** As `at`, but it never fills: a slice that isn't there is an error. */
  abstract get(key: SliceKey): Promise<LabelledArray>;

  /** All that is filled so far. */
  abstract read(): Promise<LabelledArray<Names>>;

  toString(): string {
    return `lazily filled array with the axes ${this.axes.displayNames.join(', ')}`;
  }
}

/** Labels of the axis, bare or as `{ age: 10 }`; or positions, as `{ index: 3 }`. */
export type DynKey = Key | Readonly<Record<string, Key | PositionKey>>;

type Fill = (label: never, position: number) => Operand | Promise<Operand>;

/**
 * An array that calls `fill(label, position)` for a slice the first time that it is asked for. `fill` gives a number or
 * an array over the other axes, and may be async and ask for other slices. `along` is the first axis by default, and
 * `dtype` is the default float.
 */
export function dynArray<const Axes extends AxesLike>(
  axes: Axes,
  fill: Fill,
  options?: { along?: AxisRef<AxisNames<Axes>>; dtype?: DType },
): DynArray<AxisNames<Axes>, DynKey> {
  const { along = 0, dtype = defaultFloat() } = checkOptions('dynArray', options, ['along', 'dtype']);
  if (typeof fill !== 'function')
    throw new ArgumentError(`dynArray takes a function that fills a slice, not ${describeValue(fill)}.`);
  const all: AxisCollection = toAxes(axes);
  return new FilledOnDemand(all.axis(along), all.without(all.index(along)), fill, checkDType(dtype)) as never;
}

class FilledOnDemand extends DynArray<string, DynKey> {
  readonly axes: AxisCollection;
  readonly #others: AxisCollection;
  readonly #fill: (position: number) => Promise<LabelledArray>;
  readonly #dtype: DType;
  readonly #begun = new Map<number, Promise<unknown>>();
  readonly #slices = new Map<number, LabelledArray>();

  constructor(along: Axis, others: AxisCollection, fill: Fill, dtype: DType) {
    super();
    this.axes = others.insert(0, along);
    this.#others = others;
    this.#dtype = dtype;
    this.#fill = async (position) => {
      const value = await (fill as (label: Label, position: number) => unknown)(along.shownAt(position), position);
      const content = castContent(alignTo(value, others), dtype);
      return wrap(
        moveContent(content, (node) => broadcast(node, others.shape)),
        others,
      ).compute();
    };
  }

  async at(key: DynKey): Promise<LabelledArray> {
    for (const position of this.#resolve(key).positions) {
      const filling = this.#begun.get(position) ?? this.#begin(position);
      this.#begun.set(position, filling);
      await filling;
    }
    return this.get(key);
  }

  async #begin(position: number): Promise<void> {
    try {
      this.#slices.set(position, await this.#fill(position));
    } catch (error) {
      this.#begun.delete(position);
      throw error;
    }
  }

  async get(key: DynKey): Promise<LabelledArray> {
    const { positions, isScalar } = this.#resolve(key);
    return isScalar ? this.#slice(positions[0]) : this.#joined(positions);
  }

  async read(): Promise<LabelledArray> {
    return this.#joined([...this.#slices.keys()].sort((a, b) => a - b));
  }

  #slice(position: number): LabelledArray {
    const slice = this.#slices.get(position);
    if (slice) return slice;
    const along = this.axes.axis(0);
    throw new LabelError(`The slice at ${quote(along.shownAt(position))} of ${along.title} is not filled yet. Use at.`);
  }

  #joined(positions: readonly number[]): LabelledArray {
    const axes = [this.axes.axis(0).subaxis(positions), ...this.#others];
    if (positions.length === 0) return wrap(filled([0, ...this.#others.shape], 0, 'float64'), axes).astype(this.#dtype);
    const contents = positions.map((position) => contentOf(this.#slice(position)));
    return combine(contents, axes, (nodes) => concat(nodes.map(asRow), 0));
  }

  #resolve(key: DynKey): { positions: readonly number[]; isScalar: boolean } {
    const along = this.axes.axis(0);
    const name = along.name ?? 'index';
    const given = isPlainObject(key) ? checkOptions('A key', key, [name, 'index']) : { [name]: key };
    const isPositional = given.index !== undefined;
    const group = isPositional ? along.isel(given.index as PositionKey) : joinGroups(resolveKeyOn(along, given[name]));
    return { positions: listPositions(group.positions), isScalar: group.isScalar };
  }
}
