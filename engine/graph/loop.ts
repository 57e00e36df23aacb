import { invariant } from './check.ts';
import type { RealDType } from './dtype.ts';
import { map } from './elementwise.ts';
import { literal, variable } from './leaves.ts';
import { broadcast } from './movement.ts';
import type { LoopNode, Node, VariableNode } from './node.ts';
import { range, type Shape, sameShape } from './shape.ts';

/** A value handed from each step to the next. All three nodes have one shape and dtype. */
export interface Carry {
  /** Stands in the body for the value that the step before left. */
  readonly variable: VariableNode;
  readonly initial: Node;
  readonly next: Node;
}

/**
 * Rows of which a step overwrites at most one, in place: a ring buffer for a lag, a recording, a store of checkpoints.
 * The body reads it with `take(variable, 0, rows)`, and must not use the row that the same step writes.
 */
export interface Tape {
  /** The whole tape, its rows along the first axis. */
  readonly variable: VariableNode;
  readonly initial: Node;
  /**
   * int32, in range at every step where `when` holds. It is 0-d, or broadcasts to `value` as an operand of a `map` does:
   * then each element goes to a row of its own, as for members that take their own steps.
   */
  readonly row: Node;
  readonly value: Node;
  /** bool, 0-d or broadcast as `row` is: whether this step writes. By default each does. */
  readonly when?: Node;
}

/** The body is whatever the carries and tapes reach. It may read any outer node, and may hold other loops. */
export interface Loop {
  /** 0-d int32: `start` at the first step, one more at each that follows. */
  readonly index: VariableNode;
  /** 0-d int32, not negative. */
  readonly start: Node;
  readonly steps: number;
  readonly carries: readonly Carry[];
  readonly tapes: readonly Tape[];
  /**
   * The variable of a bool carry, with a flag for each member. A step changes nothing for a member whose flag is false,
   * so a backend may stop a lane, a thread or the whole loop there. `steps` is then only a bound, and may be huge.
   */
  readonly while?: VariableNode;
}

/**
 * The `initial` of a tape whose rows are each written before anything reads them. It is never filled, so a loop that
 * differs only in its length compiles nothing.
 */
export function unwritten(shape: Shape, dtype: RealDType): Node {
  return broadcast({ kind: 'literal', dtype, shape: [], inputs: [], value: 0, isUnread: true }, shape);
}

export interface LoopResults {
  readonly carries: readonly Node[];
  readonly tapes: readonly Node[];
}

/** The final values of a loop's carries and tapes. Those that no one reads cost nothing. */
export function loop({ index, start, steps, carries, tapes, while: flag }: Loop): LoopResults {
  const alike = (a: Node, b: Node): boolean => a.dtype === b.dtype && sameShape(a.shape, b.shape);
  const isPosition = (x: Node): boolean => x.dtype === 'int32' && x.shape.length === 0;
  invariant(isPosition(index) && isPosition(start), 'a loop counts in int32');
  for (const { variable, initial, next } of carries) {
    invariant(alike(variable, initial) && alike(variable, next), 'a carry keeps its shape and dtype');
  }
  for (const { variable, initial, row, value } of tapes) {
    const fits = value.dtype === variable.dtype && sameShape(value.shape, variable.shape.slice(1));
    const isRow = row.dtype === 'int32' && [0, value.shape.length].includes(row.shape.length);
    invariant(alike(variable, initial) && isRow && fits, 'a tape takes whole rows');
  }
  const flagAt = carries.findIndex(({ variable }) => variable === flag);
  invariant(!flag || (flag.dtype === 'bool' && flagAt >= 0), "a loop's flag is a bool carry");
  const inputs = [
    index,
    start,
    ...carries.flatMap(({ variable, initial, next }) => [variable, initial, next]),
    ...tapes.flatMap(({ variable, initial, row, value, when }) => [
      variable,
      initial,
      row,
      value,
      when ?? literal(1, 'bool'),
    ]),
  ];
  const counted: LoopNode = { kind: 'loop', dtype: 'bool', shape: [], inputs, steps, carryCount: carries.length };
  const node = flag ? { ...counted, while: flagAt } : counted;
  const results = [...carries, ...tapes].map(
    ({ variable: { dtype, shape } }, position): Node => ({ kind: 'result', dtype, shape, inputs: [node], position }),
  );
  return { carries: results.slice(0, carries.length), tapes: results.slice(carries.length) };
}

/** One member's loop, for `whileLoop`. */
export interface WhileLoop {
  /** The most steps to take. With 1 the loop is an `if`. */
  readonly steps: number;
  /** 0-d bool: whether to take the first step. */
  readonly enters: Node;
  readonly carries: readonly Node[];
  readonly tapes?: readonly Node[];
  /** `index` counts from 0. */
  step(carries: readonly Node[], tapes: readonly Node[], index: Node): WhileStep;
}

export interface WhileStep {
  readonly carries: readonly Node[];
  /** One for each tape. */
  readonly writes?: readonly Pick<Tape, 'row' | 'value' | 'when'>[];
  /** 0-d bool: whether to take another step. */
  readonly again: Node;
}

/** A loop whose trip count depends on the data. `isCutShort` tells that the bound ended it. */
export function whileLoop(spec: WhileLoop): LoopResults & { readonly isCutShort: Node } {
  const [index, flag] = [variable([], 'int32'), variable([], 'bool')];
  const [carried, taped] = [spec.carries, spec.tapes ?? []].map((nodes) =>
    nodes.map((x) => variable(x.shape, x.dtype)),
  );
  const { carries, writes = [], again } = spec.step(carried, taped, index);
  const finals = loop({
    index,
    start: literal(0, 'int32'),
    steps: spec.steps,
    while: flag,
    carries: [
      { variable: flag, initial: spec.enters, next: map('and', flag, again) },
      ...carried.map((held, i) => ({
        variable: held,
        initial: spec.carries[i],
        next: map('where', flag, carries[i], held),
      })),
    ],
    tapes: writes.map(({ row, value, when }, i) => ({
      variable: taped[i],
      initial: (spec.tapes as Node[])[i],
      row,
      value,
      when: when ? map('and', flag, when) : flag,
    })),
  });
  return { carries: finals.carries.slice(1), tapes: finals.tapes, isCutShort: finals.carries[0] };
}

export interface LoopParts extends Loop {
  readonly tapes: readonly Required<Tape>[];
}

/** The description that a loop node was made from. */
export function partsOf({ inputs, steps, carryCount, while: flagAt }: LoopNode): LoopParts {
  const firstTape = 2 + 3 * carryCount;
  const carries = range(carryCount).map((i) => {
    const [variable, initial, next] = inputs.slice(2 + 3 * i, 5 + 3 * i);
    return { variable: variable as VariableNode, initial, next };
  });
  const tapes = range((inputs.length - firstTape) / 5).map((i) => {
    const [variable, initial, row, value, when] = inputs.slice(firstTape + 5 * i, firstTape + 5 * i + 5);
    return { variable: variable as VariableNode, initial, row, value, when };
  });
  const flag = flagAt === undefined ? undefined : carries[flagAt].variable;
  return { index: inputs[0] as VariableNode, start: inputs[1], steps, carries, tapes, while: flag };
}

/** What a loop supplies to its body. */
export function variablesOf({ index, carries, tapes }: Loop): VariableNode[] {
  return [index, ...carries.map((carry) => carry.variable), ...tapes.map((tape) => tape.variable)];
}

/** What each step computes. */
export function stepOutputsOf({ carries, tapes }: LoopParts): Node[] {
  return [...carries.map((carry) => carry.next), ...tapes.flatMap(({ row, value, when }) => [row, value, when])];
}
