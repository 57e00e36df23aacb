import { reshape, transpose } from '../movement.ts';
import type { GatherNode, Node, ReduceNode } from '../node.ts';
import { range, sizeOf } from '../shape.ts';
import { throughGather } from './movement.ts';
import type { Contribution } from './pullback.ts';
import { factorsOf, throughFactor, weightsOf } from './reductions.ts';

/** A captured array is put off when it is this many times larger than what each step logs for it. */
const WORTH_LOGGING = 4;

/** A term of a captured array's cotangent that is not added up step by step, but made at once from logs. */
export interface Deferral {
  readonly source: Node;
  readonly logged: readonly Node[];
  /** Each log has the steps as its first axis. */
  fold(logs: readonly Node[]): Node;
}

/** Puts off a term where that saves a pass over a large array at each step: a row of an input, a weight matrix. */
export function defer(source: Node, { reader }: Contribution): Deferral | undefined {
  const deferral = reader && (reader[0].kind === 'gather' ? ofGather : ofContraction)(source, ...reader);
  const loggedSize = deferral?.logged.reduce((size, { shape }) => size + sizeOf(shape), 0) ?? Infinity;
  return WORTH_LOGGING * loggedSize <= sizeOf(source.shape) ? deferral : undefined;
}

function ofGather(source: Node, node: Node, cotangent: Node): Deferral {
  const { axis, inputs } = node as GatherNode;
  // All the steps' reads, as one longer gather.
  const join = (log: Node): Node => {
    const [steps, ...shape] = log.shape;
    const order = range(log.shape.length).slice(1).toSpliced(axis, 0, 0);
    return reshape(transpose(log, order), shape.with(axis, steps * shape[axis]));
  };
  return {
    source,
    logged: [inputs[1], cotangent],
    fold: ([positions, cotangents]) => throughGather(source.shape, axis, join(positions), join(cotangents)),
  };
}

function ofContraction(source: Node, node: Node, cotangent: Node): Deferral | undefined {
  const other = factorsOf(node)?.find((factor) => factor !== source);
  if (!other) return undefined;
  const factor = reshape(source, [1, ...source.shape]);
  return {
    source,
    logged: [other, weightsOf(node as ReduceNode, cotangent)],
    fold: ([others, weights]) => reshape(throughFactor(factor, others, weights), source.shape),
  };
}
