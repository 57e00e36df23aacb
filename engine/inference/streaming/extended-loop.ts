import {
  broadcast,
  type Carry,
  inOrder,
  literal,
  loop,
  type Node,
  partsOf,
  range,
  reshape,
  slice,
  substitute,
  type Tape,
  type VariableNode,
  variable,
  variablesOf,
} from '../../graph/index.ts';
import { placeIn, type Stream } from './streams.ts';
import type { TimeLoop } from './time-loop.ts';

/** A value that is handed from stop to stop. */
export interface Memory {
  /** What the stop before left. */
  readonly before: VariableNode;
  /** What this stop leaves. */
  readonly after: Node;
}

/** What a pass leaves behind: the last value of a memory, or the rows that were written. */
type Output = { readonly pass: number } & ({ readonly memory: Memory } | { readonly tape: Required<Tape> });

/**
 * A time loop that gains carries and tapes. Until `finish`, a variable stands for each one's final value. The loop runs
 * once for each pass, and a pass may read what the earlier ones left.
 */
export class ExtendedLoop {
  readonly index: Node;
  readonly #time: TimeLoop;
  readonly #memories = new Map<Node, Memory & { readonly start: Node }>();
  readonly #outputs = new Map<Node, Output>();

  constructor(time: TimeLoop) {
    this.#time = time;
    this.index = time.index;
  }

  /** A memory that holds `start` before index 0, and that `update` changes at each stop. */
  remember(start: Node, update: (before: Node) => Node): Memory {
    const before = variable(start.shape, start.dtype);
    const memory = { before, after: broadcast(update(before), start.shape), start };
    this.#memories.set(before, memory);
    return memory;
  }

  lastOf(memory: Memory, pass: number): Node {
    const final = variable(memory.before.shape, memory.before.dtype);
    this.#outputs.set(final, { pass, memory });
    return final;
  }

  /** All of a stream's stops. */
  record(stream: Stream, pass: number): Node {
    if (stream.count > this.#time.parts.steps) return this.write(stream, pass, stream.count, this.index);
    const { covers, position } = placeIn(stream, this.index);
    return this.write(stream, pass, stream.count, position, covers);
  }

  /** `count` stops of a stream, each written to `row` where `when` holds. */
  write({ row: kept, axis }: Stream, pass: number, count: number, row: Node, when = literal(1, 'bool')): Node {
    const value = reshape(kept, kept.shape.toSpliced(axis, 1));
    const shape = [count, ...value.shape];
    const initial = broadcast(value, shape, range(shape.length).slice(1));
    const final = variable(shape, value.dtype);
    this.#outputs.set(final, { pass, tape: { variable: variable(shape, value.dtype), initial, row, value, when } });
    return broadcast(final, kept.shape.with(axis, count), [axis, ...range(shape.length).toSpliced(axis, 1)]);
  }

  /** Builds the loops, and puts their results in the roots. */
  finish(roots: readonly Node[]): Node[] {
    const read = inOrder(roots, (node) => this.#inputsOf(node));
    const outputs = read.filter((node) => this.#outputs.has(node));
    const passOf = (final: Node): number => (this.#outputs.get(final) as Output).pass;
    const finals = new Map<Node, Node>();
    for (const pass of [...new Set([0, ...outputs.map(passOf)])].sort((a, b) => a - b)) {
      const wanted = outputs.filter((final) => passOf(final) === pass);
      const { own, added } = this.#build(wanted, finals, pass > 0);
      for (const [i, final] of wanted.entries()) finals.set(final, added[i]);
      if (pass > 0) continue;
      for (const node of read) {
        if (node.kind === 'result' && node.inputs[0] === this.#time.node) finals.set(node, own[node.position]);
      }
    }
    return substitute(roots, finals);
  }

  #inputsOf(node: Node): readonly Node[] {
    const output = this.#outputs.get(node);
    if (output)
      return 'tape' in output ? [output.tape.row, output.tape.value, output.tape.when] : [output.memory.before];
    const memory = this.#memories.get(node);
    if (memory) return [memory.after];
    return node.kind === 'result' && node.inputs[0] === this.#time.node ? [] : node.inputs;
  }

  /** One pass: the loop's own results, and the values of the `wanted` variables. */
  #build(wanted: readonly Node[], earlier: ReadonlyMap<Node, Node>, isCopy: boolean): { own: Node[]; added: Node[] } {
    const { parts, rows } = this.#time;
    const outputs = wanted.map((final) => this.#outputs.get(final) as Output);
    const reached = inOrder(wanted, (node) => (earlier.has(node) ? [] : this.#inputsOf(node)));
    const memories = reached.flatMap((node) => this.#memories.get(node) ?? []);
    const tapes = outputs.flatMap((output) => ('tape' in output ? output.tape : []));

    // Each pass has variables of its own, so that nothing mistakes one loop for another.
    const variables = isCopy ? [...variablesOf(parts), ...memories.map(({ before }) => before)] : [];
    const renamed = new Map<Node, Node>(variables.map((old) => [old, variable(old.shape, old.dtype)]));
    const [index, ...model] = substitute(this.#time.node.inputs, renamed);
    const {
      carries: ownCarries,
      tapes: ownTapes,
      ...frame
    } = partsOf({ ...this.#time.node, inputs: [index, ...model] });
    const rowsFrom = (rowOf: (tape: Tape) => Node): [Node, Node][] =>
      [...rows].map(([row, tape]) => [row, reshape(rowOf(ownTapes[tape]), row.shape)]);
    const atOrigin = new Map([
      ...earlier,
      [this.index, literal(0, 'int32')],
      ...rowsFrom(({ initial }) => slice(initial, 0, 0, 1)),
      ...memories.map(({ before, start }): [Node, Node] => [before, start]),
    ]);
    const atStep = new Map([...earlier, [this.index, index], ...rowsFrom(({ value }) => value), ...renamed]);

    const afters = memories.map(({ after }) => after);
    const initials = substitute([...afters, ...tapes.map(({ initial }) => initial)], atOrigin);
    const steps = substitute([...afters, ...tapes.flatMap(({ row, value, when }) => [row, value, when])], atStep);
    const carries = memories.map(
      ({ before }, i): Carry => ({
        variable: (renamed.get(before) ?? before) as VariableNode,
        initial: initials[i],
        next: steps[i],
      }),
    );
    const bound = tapes.map(({ variable }, i): Tape => {
      const [row, value, when] = steps.slice(carries.length + 3 * i);
      return { variable, initial: initials[carries.length + i], row, value, when };
    });
    const results = loop({ ...frame, carries: [...ownCarries, ...carries], tapes: [...ownTapes, ...bound] });
    return {
      own: [...results.carries.slice(0, ownCarries.length), ...results.tapes.slice(0, ownTapes.length)],
      added: outputs.map((output) =>
        'tape' in output
          ? results.tapes[ownTapes.length + tapes.indexOf(output.tape)]
          : results.carries[ownCarries.length + memories.findIndex(({ before }) => before === output.memory.before)],
      ),
    };
  }
}
