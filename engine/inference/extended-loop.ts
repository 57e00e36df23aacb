import {
  broadcast,
  type Carry,
  COMBINER,
  cast,
  data,
  identityOf,
  inOrder,
  type LoopNode,
  literal,
  loop,
  map,
  type Node,
  partsOf,
  type ReduceNode,
  range,
  reduce,
  reshape,
  rewrite,
  slice,
  substitute,
  type Tape,
  take,
  variable,
} from '../graph/index.ts';
import { int, placeIn, type Stream } from './streams.ts';

/** A loop that gains carries and tapes. Until `finish`, a variable stands for each one's final value. */
export class ExtendedLoop {
  /** Streams are graphs of this, and of a variable for each recording's row. */
  readonly index = variable([], 'int32');
  readonly #node: LoopNode;
  readonly #rows = new Map<Node, Tape>();
  readonly #carries = new Map<Node, Carry>();
  readonly #tapes = new Map<Node, Tape>();

  constructor(node: LoopNode) {
    this.#node = node;
  }

  /** The stream of a result that holds index 0, and then a row for each step. */
  recordingOf(node: Node): Stream | undefined {
    if (node.kind !== 'result' || node.inputs[0] !== this.#node) return undefined;
    const { index, start, steps, carries, tapes } = partsOf(this.#node);
    const tape = tapes[node.position - carries.length];
    const isOne = (x: Node): boolean => 'value' in x && x.value === 1;
    if (tape?.row !== index || !isOne(tape.when) || !isOne(start) || node.shape[0] !== steps + 1) return undefined;
    const row = variable(node.shape.with(0, 1), node.dtype);
    this.#rows.set(row, tape);
    return { row, axis: 0, first: 0, step: 1, count: steps + 1 };
  }

  record(stream: Stream): Node {
    if (stream.count > this.#node.steps) return this.#tape(stream, stream.count, this.index);
    const { covers, position } = placeIn(stream, this.index);
    return this.#tape(stream, stream.count, position, covers);
  }

  /** Records the stops at these ascending positions. A carry counts those that have passed. */
  recordAt(stream: Stream, positions: readonly number[]): Node {
    const indices = Int32Array.from([...positions.map((position) => stream.first + stream.step * position), -1]);
    const passed = variable([], 'int32');
    const isDue = int('eq', take(data(indices, [indices.length], 'int32'), 0, passed), this.index);
    const initial = literal(+(indices[0] === 0), 'int32');
    this.#carries.set(variable([], 'int32'), {
      variable: passed,
      initial,
      next: int('add', passed, cast(isDue, 'int32')),
    });
    return this.#tape(stream, positions.length, passed, isDue);
  }

  /** A reduction whose axes include time. */
  accumulate(stream: Stream, node: ReduceNode): Node {
    const { op, dtype, shape } = node;
    const part = reduce(op, stream.row, node.axes, node);
    // A running sum in float32 would lose too many digits.
    if (dtype === 'float32')
      return reduce(op, this.record({ ...stream, axis: 0, row: reshape(part, [1, ...shape]) }), [0]);
    const term = map('where', placeIn(stream, this.index).covers, part, literal(identityOf(op, dtype), dtype));
    const [running, final] = [variable(shape, dtype), variable(shape, dtype)];
    this.#carries.set(final, { variable: running, initial: term, next: map(COMBINER[op], running, term) });
    return final;
  }

  #tape({ row: kept, axis }: Stream, count: number, row: Node, when = literal(1, 'bool')): Node {
    const value = reshape(kept, kept.shape.toSpliced(axis, 1));
    const shape = [count, ...value.shape];
    const initial = broadcast(value, shape, range(shape.length).slice(1));
    const final = variable(shape, value.dtype);
    this.#tapes.set(final, { variable: variable(shape, value.dtype), initial, row, value, when });
    return broadcast(final, kept.shape.with(axis, count), [axis, ...range(shape.length).toSpliced(axis, 1)]);
  }

  /** Builds the loop, and puts its results in the roots. */
  finish(roots: readonly Node[]): Node[] {
    const parts = partsOf(this.#node);
    const within = (index: Node, rowOf: (tape: Tape) => Node): Map<Node, Node> =>
      new Map([
        [this.index, index],
        ...[...this.#rows].map(([row, tape]): [Node, Node] => [row, reshape(rowOf(tape), row.shape)]),
      ]);
    const atOrigin = within(literal(0, 'int32'), ({ initial }) => slice(initial, 0, 0, 1));
    const atStep = within(parts.index, ({ value }) => value);
    const bind = <State extends Carry | Tape>({ variable, initial, ...step }: State): State => {
      const bound = substitute(Object.values(step) as Node[], atStep);
      const entries = Object.keys(step).map((key, i) => [key, bound[i]]);
      return { variable, initial: substitute([initial], atOrigin)[0], ...Object.fromEntries(entries) };
    };
    const read = new Set(inOrder(roots));
    const [carries, tapes] = [[...this.#carries], [...this.#tapes].filter(([final]) => read.has(final))];
    const results = loop({
      ...parts,
      carries: [...parts.carries, ...carries.map(([, carry]) => bind(carry))],
      tapes: [...parts.tapes, ...tapes.map(([, tape]) => bind(tape))],
    });
    const added = [...results.carries.slice(parts.carries.length), ...results.tapes.slice(parts.tapes.length)];
    const finals = new Map([...carries, ...tapes].map(([final], i) => [final, added[i]]));
    const kept = [...results.carries, ...results.tapes].filter((result) => !added.includes(result));
    return rewrite(roots, (node, original) =>
      original.kind === 'result' && original.inputs[0] === this.#node
        ? kept[original.position]
        : (finals.get(original) ?? node),
    );
  }
}
