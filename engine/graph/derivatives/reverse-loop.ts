import { map } from '../elementwise.ts';
import { literal } from '../leaves.ts';
import { stepOutputsOf } from '../loop.ts';
import { concat, reshape, take } from '../movement.ts';
import type { LoopNode, Node, ResultNode } from '../node.ts';
import { sizeOf } from '../shape.ts';
import { bodyOf, inOrder, type LoopBody } from '../walk.ts';
import { int, total, zerosLike } from './algebra.ts';
import type { Seed } from './pullback.ts';
import { type ActiveState, type ReverseStep, reverseStep } from './reverse-step.ts';
import { copyStates, isTape, logOf, newCounter, type State, startingFrom, sweep, variableLike } from './sweep.ts';

/** A segment may always store this share of the budget: shorter ones would save little, and cost more in overheads. */
const SEGMENT_SHARE = 1 / 64;

export interface ReversedLoop {
  /** The loop's results again, from a loop that also stores residuals or checkpoints. */
  readonly results: readonly Node[];
  readonly seeds: readonly Seed[];
}

/** A forward step and its reverse, on variables that belong to no loop. Each sweep is a copy of one of the two. */
interface Reversal {
  readonly body: LoopBody;
  readonly states: readonly State[];
  /** The states that steps read, which is all but the recordings. */
  readonly read: readonly State[];
  readonly back: ReverseStep;
}

/** The backward states, then the sum so far of each deferral. */
type Progress = readonly Node[];

const ZERO = literal(0, 'int32');

/** The adjoint of a loop is a loop run backwards, over stored residuals or from checkpoints. */
export function reverseLoop(
  node: LoopNode,
  ofResults: readonly Seed[],
  active: ReadonlySet<Node>,
  budget: number,
): ReversedLoop {
  const reversal = reversalOf(node, ofResults, active);
  const { states, deferrals, seeds } = reversal.back;
  const initial = [...states.map((state) => state.initial), ...deferrals.map(({ source }) => zerosLike(source))];
  const length = segmentLength(reversal, budget);
  const [results, finals] =
    length < node.steps ? fromCheckpoints(reversal, length, initial) : fromResiduals(reversal, initial);
  const deferred = deferrals.map(({ source }, i): Seed => [source, finals[states.length + i]]);
  return { results, seeds: [...seeds(finals), ...deferred] };
}

function reversalOf(node: LoopNode, ofResults: readonly Seed[], active: ReadonlySet<Node>): Reversal {
  const original = bodyOf(node);
  const originals = [...original.carries, ...original.tapes];
  const index = newCounter();
  const [copy] = sweep(index, original.start, node.steps, copyStates(originals, [[original.index, index]]));
  const body = bodyOf(copy.inputs[0] as LoopNode);
  const states = [...body.carries, ...body.tapes];
  const ofFinal = (position: number): Node | undefined =>
    total(ofResults.map(([result, value]) => ((result as ResultNode).position === position ? value : undefined)));
  const activeStates = states.flatMap((state, i): ActiveState[] =>
    active.has(originals[i].variable) ? [[state, ofFinal(i)]] : [],
  );
  const used = new Set(inOrder(stepOutputsOf(body)));
  const captured = body.captured.filter((x) => active.has(x));
  const read = states.filter(({ variable }) => used.has(variable));
  return { body, states, read, back: reverseStep(body, activeStates, captured) };
}

/** Balances the residuals of one segment against the checkpoints of all, so both grow as the root of the steps. */
function segmentLength({ body: { steps }, read, back: { residuals, deferrals } }: Reversal, budget: number): number {
  const sizeOfAll = (nodes: readonly Node[]): number => nodes.reduce((size, { shape }) => size + sizeOf(shape), 0);
  const perStep = sizeOfAll([...residuals, ...deferrals.flatMap(({ logged }) => logged)]);
  if (steps * perStep <= budget) return steps;
  const balanced = Math.sqrt((steps * sizeOfAll(read.map(({ variable }) => variable))) / perStep);
  // Each segment passes once over the deferred arrays.
  const least = Math.max(SEGMENT_SHARE * budget, sizeOfAll(deferrals.map(({ source }) => source))) / perStep;
  return 2 ** Math.ceil(Math.log2(Math.max(balanced, least, 1)));
}

/** Runs `states` over the steps from `first`, with logs that are given the count of steps so far. */
function forward(
  { body }: Reversal,
  states: readonly State[],
  first: Node,
  steps: number,
  logs: (count: Node) => State[] = () => [],
): [finals: Node[], logs: Node[]] {
  const index = newCounter();
  const all = copyStates([...states, ...logs(int('sub', body.index, first))], [[body.index, index]]);
  const finals = sweep(index, first, steps, all);
  return [finals.slice(0, states.length), finals.slice(states.length)];
}

/** Runs a stretch of steps forwards, storing residuals, and then backwards. */
function forwardThenBackward(
  reversal: Reversal,
  from: readonly State[],
  first: Node,
  steps: number,
  progress: Progress,
): Node[][] {
  const { states, deferrals, residuals } = reversal.back;
  const [results, stores] = forward(reversal, from, first, steps, (count) =>
    residuals.map((x) => logOf(x, count, steps)),
  );
  const counter = newCounter();
  const row = int('sub', steps - 1, counter);
  const logs = deferrals.flatMap(({ logged }) => logged.map((x) => logOf(x, row, steps)));
  const backward = copyStates(
    [...startingFrom(states, progress), ...logs],
    [[reversal.body.index, int('add', first, row)], ...residuals.map((x, i) => [x, take(stores[i], 0, row)] as const)],
  );
  const finals = sweep(counter, ZERO, steps, backward);
  const written = finals.splice(states.length);
  const sums = deferrals.map(({ logged, fold }, i) =>
    map('add', progress[states.length + i], fold(written.splice(0, logged.length))),
  );
  return [results, [...finals, ...sums]];
}

function fromResiduals(reversal: Reversal, progress: Progress): (readonly Node[])[] {
  const { start, steps } = reversal.body;
  if (steps === 0) return [reversal.states.map(({ initial }) => initial), progress];
  return forwardThenBackward(reversal, reversal.states, start, steps, progress);
}

/** Goes back a segment at a time, each run forwards again from its checkpoint. The odd steps at the end come first. */
function fromCheckpoints(reversal: Reversal, length: number, initial: Progress): Node[][] {
  const whole = Math.ceil(reversal.body.steps / length) - 1;
  const [results, checkpoints] = checkpointsOf(reversal, length, whole + 1);
  const undo = (segment: Node, steps: number, progress: Progress): Node[] => {
    const from = startingFrom(
      reversal.read,
      checkpoints.map((tape) => take(tape, 0, segment)),
    );
    return forwardThenBackward(reversal, from, firstStepOf(reversal, segment, length), steps, progress)[1];
  };
  const afterLast = undo(literal(whole, 'int32'), reversal.body.steps - whole * length, initial);
  const [counter, variables] = [newCounter(), initial.map(variableLike)];
  const next = undo(int('sub', whole - 1, counter), length, variables);
  const carries = variables.map((variable, i) => ({ variable, initial: afterLast[i], next: next[i] }));
  return [results, sweep(counter, ZERO, whole, carries)];
}

const firstStepOf = ({ body }: Reversal, segment: Node, length: number): Node =>
  int('add', body.start, int('mul', segment, length));

/** The loop's results, and the state that its steps read as it is at the start of each segment. */
function checkpointsOf(reversal: Reversal, length: number, segments: number): Node[][] {
  const { body, states, read } = reversal;
  if (!read.some(isTape)) {
    return forward(reversal, states, body.start, body.steps, (count) => {
      const [row, when] = [int('floorDiv', count, length), int('eq', int('and', count, length - 1), 0)];
      return read.map(({ variable }) => logOf(variable, row, segments, when));
    });
  }
  // A step can't afford to copy a whole ring, so a run of its own stops between segments to do it.
  const [segment, variables] = [newCounter(), read.map(({ variable }) => variableLike(variable))];
  const [next] = forward(reversal, startingFrom(read, variables), firstStepOf(reversal, segment, length), length);
  const finals = sweep(segment, ZERO, segments - 1, [
    ...variables.map((variable, i) => ({ variable, initial: read[i].initial, next: next[i] })),
    ...variables.map((variable) => logOf(variable, segment, segments - 1)),
  ]);
  const checkpoints = read.map((_, i) =>
    concat([finals[read.length + i], reshape(finals[i], [1, ...finals[i].shape])], 0),
  );
  return [forward(reversal, states, body.start, body.steps)[0], checkpoints];
}
