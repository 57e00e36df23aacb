import { map } from '../elementwise.ts';
import { variable } from '../leaves.ts';
import { type Carry, stepOutputsOf, type Tape } from '../loop.ts';
import { arrange, gather, positionsAlong, reshape, take } from '../movement.ts';
import type { Node } from '../node.ts';
import { type LoopBody, outerInputsOf, substitute } from '../walk.ts';
import { except, int, only, sumTo, total, zeros, zerosLike } from './algebra.ts';
import type { Seed } from './pullback.ts';
import { copyStates, logOf, newCounter, type State, sweep, variableLike } from './sweep.ts';

/** How the cotangent of one carry or tape travels back through the steps. */
export interface Adjoint {
  /** The step's output, with its cotangent. */
  readonly seed: Seed;
  /** Where the step reads the state. */
  readonly reads: readonly Node[];
  /** A state of the backward loop for each read, given that read's cotangent. */
  states(cotangents: readonly Node[]): State[];
  /** The cotangent of the initial value, from the final values of those states. */
  ofInitial(finals: readonly Node[]): Node;
}

export function carryAdjoint({ variable, next }: Carry, ofFinal = zerosLike(variable)): Adjoint {
  const later = variableLike(variable);
  return {
    seed: [next, later],
    reads: [variable],
    states: ([cotangent]) => [{ variable: later, initial: ofFinal, next: cotangent }],
    ofInitial: ([final]) => final,
  };
}

export function tapeAdjoint(tape: Required<Tape>, body: LoopBody, ofFinal?: Node): Adjoint {
  const [length] = tape.variable.shape;
  const reads = [...body.varying].filter((node) => outerInputsOf(node).includes(tape.variable));
  const advances = (position: Node): boolean => slopeOf(position, body, length) === 1;
  const isLag = (read: Node): boolean =>
    read.kind === 'gather' && read.axis === 0 && read.shape[0] === 1 && advances(read.inputs[1]);
  if (stepOutputsOf(body).includes(tape.variable) || !reads.every(isLag)) return wholeTapeAdjoint(tape, ofFinal);
  if (constantOf(tape.when) === 1 && advances(tape.row)) return ringAdjoint(tape, reads, body, ofFinal);
  return reads.length === 0 && ofFinal ? unreadTapeAdjoint(tape, body, ofFinal) : wholeTapeAdjoint(tape, ofFinal);
}

/** For a tape that is only written: a row's cotangent goes to the last step that wrote it, which a dry run finds. */
function unreadTapeAdjoint({ variable, row, value, when }: Required<Tape>, body: LoopBody, ofFinal: Node): Adjoint {
  const { index, start, steps, carries, tapes } = body;
  const [length] = variable.shape;
  const log = { ...logOf(int('add', index, 1), row, length, when), initial: zeros([length], 'int32') };
  const counter = newCounter();
  const [writers] = sweep(counter, start, steps, copyStates([log, ...carries, ...tapes], [[index, counter]]));
  const written = only(when, row);
  return {
    seed: [value, only(map('and', when, map('eq', take(writers, 0, written), log.value)), take(ofFinal, 0, written))],
    reads: [],
    states: () => [],
    ofInitial: () => only(int('eq', arrange(writers, variable.shape.length, [0]), 0), ofFinal),
  };
}

/** Right for any tape, at a cost for each step of the tape's length. That is also what a kernel's window costs. */
function wholeTapeAdjoint({ variable, row, value, when }: Required<Tape>, ofFinal = zerosLike(variable)): Adjoint {
  const later = variableLike(variable);
  const isWritten = map('and', when, map('eq', rowsOf(variable), row));
  return {
    seed: [value, only(when, take(later, 0, only(when, row)))],
    reads: [variable],
    states: ([cotangent]) => [
      { variable: later, initial: ofFinal, next: map('add', except(isWritten, later), cotangent) },
    ],
    ofInitial: ([final]) => final,
  };
}

/**
 * For a tape written row after row and read at fixed lags: a ring buffer, or a recording. Each read keeps its
 * cotangents in a ring of its own until the backward loop reaches the step that wrote the value.
 */
function ringAdjoint(tape: Tape, reads: Node[], { index, start, steps }: LoopBody, ofFinal?: Node): Adjoint {
  const { row, value } = tape;
  const { shape, dtype } = tape.variable;
  const [length] = shape;
  const distance = (from: Node, to: Node): Node => {
    const difference = int('sub', to, from);
    return int('where', int('lt', difference, 0), int('add', difference, length), difference);
  };
  const [firstRow, ...firstReads] = substitute(
    [row, ...reads.map((read) => read.inputs[1])],
    new Map([[index, start]]),
  );
  const lags = firstReads.map((position) => distance(position, firstRow));
  const rings = reads.map((read) => variable(read.shape.with(0, length), dtype));
  const readerOf = (rows: Node, i: number): Node => distance(int('sub', length, lags[i]), rows);
  const firstWriteOf = (rows: Node): Node => distance(firstRow, rows);

  const ofReads = rings.map((ring, i) =>
    reshape(sumTo(gather(ring, 0, readerOf(row, i)), shape.with(0, 1)), value.shape),
  );
  let ofRow = ofFinal && take(ofFinal, 0, row);
  if (ofRow && steps > length) ofRow = only(int('ge', int('sub', index, start), steps - length), ofRow);
  return {
    seed: [value, total([...ofReads, ofRow]) ?? zerosLike(value)],
    reads,
    states: (cotangents) =>
      rings.map((ring, i) => ({
        variable: ring,
        initial: zerosLike(ring),
        row,
        value: reshape(cotangents[i], ring.shape.slice(1)),
      })),
    ofInitial: (finals) => {
      const rows = rowsOf(tape.variable);
      const readBeforeWritten = finals.map((ring, i) => {
        const readers = readerOf(rows, i);
        return sumTo(only(int('lt', firstWriteOf(readers), lags[i]), gather(ring, 0, readers)), shape);
      });
      const neverWritten = ofFinal && only(int('ge', firstWriteOf(rows), steps), ofFinal);
      return total([...readBeforeWritten, neverWritten]) ?? zerosLike(tape.variable);
    },
  };
}

const rowsOf = ({ shape }: Node): Node => positionsAlong(shape[0], 0, shape.length);

const constantOf = (node: Node): number => (node.kind === 'literal' ? node.value : NaN);

/** How far a position moves at each step, modulo `length`; NaN if that isn't plain from the graph. */
function slopeOf(node: Node, body: LoopBody, length: number): number {
  if (node === body.index) return 1;
  if (!body.varying.has(node)) return 0;
  const slope = (i: number): number => slopeOf(node.inputs[i], body, length);
  if (node.kind === 'view' || node.kind === 'reshape') return slope(0);
  if (node.kind !== 'map') return NaN;
  if (node.op === 'add') return slope(0) + slope(1);
  if (node.op === 'sub') return slope(0) - slope(1);
  const masks = node.op === 'and' && (length & (length - 1)) === 0 && constantOf(node.inputs[1]) === length - 1;
  return masks || (node.op === 'mod' && constantOf(node.inputs[1]) === length) ? slope(0) : NaN;
}
