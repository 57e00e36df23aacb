import { type Axis, AxisCollection, type AxisRef } from '../axes/index.ts';
import { ArgumentError, describeValue, OrdinateError } from '../errors/index.ts';
import { type HostArray, invariant, type Node, sameShape } from '../graph/index.ts';
import { type Content, contentOfNode, evaluateContent, moveContent, promoteContents, realNodeOf } from './content.ts';
import { type DType, itemSize } from './dtype.ts';

/** Free-form facts about an array, such as `title` and `source`. */
export type Metadata = Record<string, unknown>;

/** An array's values. Only the engine has this, so nothing that a user holds reaches an array's storage. */
export let contentOf: (array: LabelledArray) => Content;

/** Swaps an array's graph for the same values in another form, or for nothing once it is disposed of. Gives the old. */
export let replaceContent: (array: LabelledArray, content: Content | undefined) => Content | undefined;

/**
 * An immutable, lazy array whose axes have names and labels. `Names` is the union of its axis names, or `string` where
 * they are known only at run time. Make one with `array`, `zeros`, `sequence` and their kin.
 */
export class LabelledArray<out Names extends string = string> {
  /** The axes, in order. The collection is iterable. */
  readonly axes: AxisCollection<Names>;
  /** The type of the values. */
  readonly dtype: DType;
  #content: Content | undefined;
  #meta: Metadata | undefined;

  static {
    contentOf = (array) => {
      if (array.#content) return array.#content;
      throw new OrdinateError(`The array with axes ${array.axes.displayNames.join(', ')} was disposed of.`);
    };
    replaceContent = (array, content) => {
      const old = array.#content;
      array.#content = content;
      return old;
    };
  }

  /** @internal */
  constructor(content: Content, axes: AxisCollection<Names>, meta?: Metadata) {
    if (!content?.nodes) throw new ArgumentError('Make a LabelledArray with array(data, axes), not with new.');
    invariant(sameShape(content.nodes[0].shape, axes.shape), 'values have the shape of their axes');
    this.axes = axes;
    this.dtype = content.dtype;
    this.#content = content.weak === undefined ? content : { dtype: content.dtype, nodes: content.nodes };
    this.#meta = meta && { ...meta };
  }

  /** This array's own metadata, which may be edited in place. Operations don't pass it on. */
  get meta(): Metadata {
    this.#meta ??= {};
    return this.#meta;
  }

  /** The length of each axis. */
  get shape(): number[] {
    return [...this.axes.shape];
  }

  /** The number of axes. */
  get ndim(): number {
    return this.axes.length;
  }

  /** The number of values. */
  get size(): number {
    return this.axes.size;
  }

  /** The bytes that the values take once they are computed. */
  get nbytes(): number {
    return this.size * itemSize(this.dtype);
  }

  /** One axis, by its name or position. */
  axis(ref: AxisRef<Names>): Axis<Names> {
    return this.axes.axis(ref);
  }
}

type Axes = AxisCollection | readonly Axis[];

/** Gives axes to a node, or to the content of any dtype. */
export function wrap<Names extends string = string>(
  values: Node | Content,
  axes: Axes,
  meta?: Metadata,
): LabelledArray<Names> {
  const collection = axes instanceof AxisCollection ? axes : new AxisCollection(axes);
  return new LabelledArray(
    'kind' in values ? contentOfNode(values) : values,
    collection as AxisCollection<Names>,
    meta,
  );
}

/** Rearranges an array of any dtype, by putting each of its nodes through one movement. */
export function move<Names extends string = string>(
  array: LabelledArray,
  axes: Axes,
  movement: (node: Node) => Node,
): LabelledArray<Names> {
  return wrap(moveContent(contentOf(array), movement), axes);
}

/** Joins or chooses between values of any dtypes: promotes them, then calls `join` on their first nodes, their second... */
export function combine<Names extends string = string>(
  contents: readonly Content[],
  axes: Axes,
  join: (nodes: Node[]) => Node,
): LabelledArray<Names> {
  const promoted = promoteContents(contents);
  const { dtype, nodes, table } = promoted[0];
  const joined = nodes.map((_, part) => join(promoted.map((content) => content.nodes[part])));
  return wrap({ dtype, nodes: joined, table }, axes);
}

export const nodesOf = (array: LabelledArray): readonly Node[] => contentOf(array).nodes;

/** The node of a real array, for an operation `name` that takes no others. */
export const nodeOf = (array: LabelledArray, name = 'This operation'): Node => realNodeOf(contentOf(array), name);

/** The values of each of an array's nodes, evaluated on this thread if they must be. They are not to be written to. */
export const valuesNow = (array: LabelledArray): HostArray[] => evaluateContent(contentOf(array));

export function expectArray(value: unknown, name: string): LabelledArray {
  if (value instanceof LabelledArray) return value;
  throw new ArgumentError(`${name} takes a labelled array, not ${describeValue(value)}.`);
}
