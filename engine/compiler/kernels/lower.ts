import {
  type AxisMap,
  type ConcatNode,
  INT64_SPLIT,
  invariant,
  type Node,
  type ReduceNode,
  range,
  sizeOf,
} from '../../graph/index.ts';
import {
  apply,
  castTo,
  clamp,
  combineAll,
  constant,
  type Device,
  type Expr,
  flatten,
  identity,
  int,
  keptExact,
  linear,
  lowerOp,
  newCounter,
  plus,
  reduceOver,
  unflatten,
  type Variable,
  wrap,
} from '../ir/index.ts';

export type Index = readonly Expr[];

/** Gives an element of a node that the kernel doesn't compute itself; `undefined` for the others. */
export type Reader = (node: Node, index: Index) => Expr | undefined;

/** Turns "this node at this index" into an expression. Fusion is nothing more than that. */
export class Lowering {
  readonly #device: Device;
  readonly #read: Reader;
  readonly #longestUnrolled: number;
  readonly #values = new Map<string, Map<Node, Expr>>();
  readonly #counters = new Map<string, Variable>();
  /** How many times the reductions around the value in hand have copied its code. */
  #copies = 1;

  /** Reductions over axes up to `longestUnrolled` long become straight code, up to the cube of that in all. */
  constructor(device: Device, read: Reader, longestUnrolled = 3) {
    this.#device = device;
    this.#read = read;
    this.#longestUnrolled = longestUnrolled;
  }

  /** `depth` counts the reductions that this value lies in or depends on. */
  at(node: Node, index: Index, depth = 0): Expr {
    let key = `${depth}`;
    for (const position of index) key += ` ${position.id}`;
    let known = this.#values.get(key);
    if (!known) {
      known = new Map();
      this.#values.set(key, known);
    }
    let value = known.get(node);
    if (!value) {
      value = this.#read(node, index) ?? this.#compute(node, index, depth);
      known.set(node, value);
    }
    return value;
  }

  #compute(node: Node, index: Index, depth: number): Expr {
    const [first, second] = node.inputs;
    switch (node.kind) {
      case 'literal':
        return constant(node.value, node.dtype);
      case 'iota':
        return index[0];
      case 'map': {
        const args = node.inputs.map((input) => this.at(input, broadcastIndex(input, index), depth));
        return lowerOp(this.#device, node.op, node.dtype, args);
      }
      case 'cast': {
        const value = castTo(this.at(first, index, depth), node.dtype);
        return first.dtype === 'float32' || first.dtype === 'float64' ? keptExact(value) : value;
      }
      case 'view':
        return this.at(
          first,
          node.maps.map((map, axis) => positionOf(map, index, first.shape[axis])),
          depth,
        );
      case 'reshape':
        return this.at(first, unflatten(flatten(index, node.shape), first.shape), depth);
      case 'gather': {
        const position = this.at(second, broadcastIndex(second, index), depth);
        return this.at(first, broadcastIndex(first, index).with(node.axis, position), depth + 1);
      }
      case 'concat':
        return this.#choosePart(node, index, depth);
      case 'reduce':
        return keptExact(
          mayOverflow(node) ? this.#wholeSum(node, index, depth) : this.#reduce(node, index, depth, (term) => term),
        );
      default:
        return invariant(false, `a ${node.kind} is stored before it is read`);
    }
  }

  #choosePart({ inputs, axis, shape }: ConcatNode, index: Index, depth: number): Expr {
    const position = index[axis];
    let chosen: Expr | undefined;
    let end = shape[axis];
    for (const part of inputs.toReversed()) {
      const start = end - part.shape[axis];
      if (position.max >= start && position.min < end) {
        const value = this.at(part, index.with(axis, clamp(plus(position, -start), 0, end - start - 1)), depth);
        chosen = chosen ? apply('where', apply('lt', position, end), value, chosen) : value;
      }
      end = start;
    }
    return chosen as Expr;
  }

  /** The two sums share a loop. Each stays exact where a running total of the values would pass 2^53. */
  #wholeSum(node: ReduceNode, index: Index, depth: number): Expr {
    const highOf = (term: Expr): Expr => apply('mul', apply('trunc', apply('mul', term, 1 / INT64_SPLIT)), INT64_SPLIT);
    const lowOf = (term: Expr): Expr => apply('sub', term, highOf(term));
    return apply('add', this.#reduce(node, index, depth, highOf), this.#reduce(node, index, depth, lowOf));
  }

  #reduce(
    { op, axes, dtype, skipNaN, inputs: [input] }: ReduceNode,
    outer: Index,
    outerDepth: number,
    partOf: (term: Expr) => Expr,
  ): Expr {
    if (sizeOf(input.shape) === 0) return identity(op, dtype);
    const over = ([axis, ...rest]: readonly number[], index: Index, depth: number): Expr => {
      if (axis === undefined) {
        const term = partOf(this.at(input, index, depth));
        return skipNaN ? apply('where', apply('isnan', term), identity(op, dtype), term) : term;
      }
      const termAt = (position: Expr, within: number): Expr => over(rest, index.toSpliced(axis, 0, position), within);
      const length = input.shape[axis];
      if (length <= this.#longestUnrolled && length * this.#copies <= this.#longestUnrolled ** 3) {
        this.#copies *= length;
        const terms = range(length).map((i) => termAt(int(i), depth));
        this.#copies /= length;
        return combineAll(op, terms);
      }
      const counter = this.#counterFor(length, depth);
      return reduceOver(op, counter, termAt(counter, depth + 1));
    };
    return over(axes, outer, outerDepth);
  }

  /** Independent reductions of one length get one counter, and so share a loop and its loads. */
  #counterFor(length: number, depth: number): Variable {
    const key = `${length} ${depth}`;
    if (!this.#counters.has(key)) this.#counters.set(key, newCounter(length));
    return this.#counters.get(key) as Variable;
  }
}

function mayOverflow({ op, dtype, shape, inputs: [input] }: ReduceNode): boolean {
  const from = input.kind === 'cast' ? input.inputs[0].dtype : dtype;
  const largest = from === 'bool' ? 1 : from === 'int32' ? 2 ** 31 : 2 ** 53;
  return op === 'sum' && dtype === 'int64' && largest * sizeOf(input.shape) > 2 ** 53 * sizeOf(shape);
}

/** Where an operand of a `map` is read. */
export function broadcastIndex(input: Node, index: Index): Index {
  return input.shape.map((length, axis) => (length === 1 ? int(0) : index[axis]));
}

function positionOf({ axis, start, step, wraps }: AxisMap, index: Index, length: number): Expr {
  const position = axis < 0 ? int(start) : linear([[index[axis], step]], start);
  return wraps ? wrap(position, length) : position;
}
