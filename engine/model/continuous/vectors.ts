/** The states that have a derivative, as one vector for a method to work on. */
import {
  broadcast,
  concat,
  literal,
  map,
  type Node,
  pick,
  reshape,
  type Shape,
  sizeOf,
  slice,
} from '../../graph/index.ts';
import { packScalars } from '../../graph/pack.ts';
import { int, whole } from './arithmetic.ts';

/** The blocks of a vector: one for each state, or a single 1-d block that holds them all. */
export type Vector = readonly Node[];

/** A number that is compiled in, or a 0-d node. */
export type Weight = number | Node;

export function scaled(weight: Weight, vector: Vector): Vector {
  if (weight === 1 || vector.length === 0) return vector;
  const factor = typeof weight === 'number' ? literal(weight, vector[0].dtype) : weight;
  return vector.map((block) => map('mul', block, factor));
}

export const added = (a: Vector, b: Vector): Vector => a.map((block, i) => map('add', block, b[i]));

/** The weighted sum of vectors, or `undefined` if every weight is zero. */
export function combination(weights: readonly Weight[], vectors: readonly Vector[]): Vector | undefined {
  const terms = weights.flatMap((weight, i) => (weight === 0 ? [] : [scaled(weight, vectors[i])]));
  return terms.length > 0 ? terms.reduce(added) : undefined;
}

/** Where each state lies. Those that only events change are still, and lie outside the vector. */
export class Layout {
  readonly moving: readonly number[];
  readonly still: readonly number[];
  readonly isPacked: boolean;
  /** How many numbers the vector has. */
  readonly size: number;
  readonly #shapes: readonly Shape[];
  readonly #offsets: number[] = [];

  constructor(shapes: readonly Shape[], moves: readonly boolean[], isPacked: boolean) {
    this.#shapes = shapes;
    this.moving = moves.flatMap((does, state) => (does ? state : []));
    this.still = moves.flatMap((does, state) => (does ? [] : state));
    this.isPacked = isPacked;
    this.size = this.moving.reduce((offset, state) => {
      this.#offsets.push(offset);
      return offset + sizeOf(shapes[state]);
    }, 0);
  }

  get isOfScalars(): boolean {
    return this.moving.every((state) => this.#shapes[state].length === 0);
  }

  /** The vector of a value for each moving state, which is 0-d or of the state's shape. */
  pack(values: readonly Node[]): Vector {
    const full = values.map((value, i) => broadcast(value, this.#shapes[this.moving[i]]));
    if (!this.isPacked) return full;
    if (this.isOfScalars) return [packScalars(full)];
    const flat = full.map((value) => reshape(value, [sizeOf(value.shape)]));
    return [concat(flat, 0)];
  }

  /** The value of each moving state. */
  unpack(vector: Vector): readonly Node[] {
    if (!this.isPacked) return vector;
    return this.moving.map((state, i) => {
      const shape = this.#shapes[state];
      if (shape.length === 0) return pick(vector[0], 0, this.#offsets[i]);
      return reshape(slice(vector[0], 0, this.#offsets[i], sizeOf(shape)), shape);
    });
  }

  /** Every state, in the system's order. */
  states(vector: Vector, still: readonly Node[]): Node[] {
    const states: Node[] = [];
    for (const [i, value] of this.unpack(vector).entries()) states[this.moving[i]] = value;
    for (const [i, value] of still.entries()) states[this.still[i]] = value;
    return states;
  }

  /** The reverse of `states`. */
  split(states: readonly Node[]): { y: Vector; still: Node[] } {
    return { y: this.pack(this.moving.map((state) => states[state])), still: this.still.map((state) => states[state]) };
  }

  /** The state that holds a position of the vector. */
  stateAt(position: Node): Node {
    if (this.isOfScalars && this.still.length === 0) return position;
    return this.moving.reduce(
      (found, state, i) => int('where', int('ge', position, this.#offsets[i]), state, found),
      whole(0),
    );
  }
}

export const filledLike = (vector: Vector, value: number): Vector =>
  vector.map(({ dtype, shape }) => broadcast(literal(value, dtype), shape));
