import { type LoopBody, type Node, range, sizeOf } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  costOfOp,
  type Expr,
  finalValue,
  flatten,
  inlinedSizeOfOp,
  int,
  load,
  newVariable,
  plus,
  type State,
  serialLoop,
  stepsDone,
  stepsToMake,
  store,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import type { Target } from '../target.ts';
import { type Draft, spaceOf } from './kernel.ts';
import { broadcastIndex, type Index, Lowering, type Reader } from './lower.ts';
import { findMembers, type Members, shapeWithin } from './members.ts';
import { flushingSubnormals } from './subnormals.ts';

const STORED_KINDS = new Set<Node['kind']>(['scan', 'scatter', 'argsort', 'loop']);
const LONGEST_UNROLLED = 16;
const MOST_INSTRUCTIONS = 6000;
/** Shader compilers inline every call, and take seconds over this many instructions. */
const MOST_INLINED = 12_000;
const MOST_NODES = 1000;
/** A reduction of this many terms is shared among a workgroup's threads unless the members fill the device. */
const MANY_TERMS = 256;
const MOST_TERMS_IN_A_THREAD = 2 ** 14;
const MANY_MEMBERS = 4096;

/** The members of a loop that can run inside one kernel, each with its state in registers; else `undefined`. */
export function membersInRegisters(body: LoopBody, target: Target): Members | undefined {
  const { carries, tapes, varying } = body;
  const nodes = [...varying];
  if (body.while) return undefined;
  if (nodes.length > MOST_NODES || nodes.some((x) => STORED_KINDS.has(x.kind) || sizeOf(x.shape) === 0))
    return undefined;
  const members = findMembers(body);
  const total = (counts: number[]): number => counts.reduce((sum, count) => sum + count, 0);
  const carried = total(carries.map(({ variable }) => sizeOf(shapeWithin(variable, members))));
  const taped = total(tapes.map(({ variable }) => sizeOf(shapeWithin(variable, members).slice(1))));
  if (target.registerStates === 0 || carried > target.registerStates || taped > 2 * target.registerStates)
    return undefined;

  if (target.hasWorkgroups) {
    const mostTerms = sizeOf(members.shape) < MANY_MEMBERS ? MANY_TERMS - 1 : MOST_TERMS_IN_A_THREAD;
    if (nodes.some((x) => x.kind === 'reduce' && sizeOf(x.inputs[0].shape) > mostTerms * sizeOf(x.shape)))
      return undefined;
  }

  // A gather from registers tests its position against each of them.
  const isInRegisters = (x: Node): boolean => varying.has(x) && !tapes.some(({ variable }) => variable === x);
  const unrolled = (measure: typeof costOfOp): number =>
    total(
      nodes.map((node) => {
        if (node.kind !== 'map' && node.kind !== 'gather') return 0;
        const copies = sizeOf(shapeWithin(node, members).filter((length) => length <= LONGEST_UNROLLED));
        if (node.kind === 'gather')
          return copies * (isInRegisters(node.inputs[0]) ? node.inputs[0].shape[node.axis] : 1);
        const dtypes = node.inputs.map((input) => input.dtype);
        return copies * measure(target.device, node.op, dtypes);
      }),
    );
  if (unrolled(costOfOp) > MOST_INSTRUCTIONS) return undefined;
  if (target.device === 'gpu' && unrolled(inlinedSizeOfOp) > MOST_INLINED) return undefined;

  // Members repeat the work on state that they share. That is safe unless they read it back from a tape.
  const hasAllMembers = (x: Node): boolean =>
    members.axesOf(x).filter((place) => place >= 0).length === members.shape.length;
  // But not a long reduction: a mean over the members themselves would take the square of their number.
  const isLong = (x: Node): boolean => x.kind === 'reduce' && sizeOf(x.inputs[0].shape) >= MANY_TERMS * sizeOf(x.shape);
  if (nodes.some((x) => isLong(x) && !hasAllMembers(x))) return undefined;
  const read = new Set(nodes.flatMap((node) => node.inputs));
  const states = [...carries, ...tapes].map((state) => state.variable);
  const isSafe = tapes.every(({ variable }) => !read.has(variable) || hasAllMembers(variable));
  return isSafe && states.some(hasAllMembers) ? members : undefined;
}

export interface LoopBuffers {
  /** For each carry: where it is before the kernel's steps, and where it is after them. */
  readonly carries: readonly (readonly [Buffer, Buffer])[];
  readonly tapes: readonly Buffer[];
}

/** One item a member, with the time loop inside it. */
export function timeLoopKernel(
  body: LoopBody,
  members: Members,
  buffers: LoopBuffers,
  outer: Reader,
  target: Target,
): Draft {
  const space = spaceOf(members.shape);
  const counter = newVariable('int32');
  const elementsOf = (node: Node, shape = shapeWithin(node, members)): Index[] =>
    range(sizeOf(shape)).map((flat) => {
      const within = unflatten(int(flat), shape);
      return members.axesOf(node).map((place, axis) => (place < 0 ? within[axis] : space.index[place]));
    });
  const registers = new Map<Node, Variable[]>(
    body.carries.map(({ variable }) => [variable, elementsOf(variable).map(() => newVariable(variable.dtype))]),
  );
  const tapes = new Map<Node, Buffer>(body.tapes.map(({ variable }, i) => [variable, buffers.tapes[i]]));

  const read: Reader = (node, index) => {
    if (node === body.index) return plus(lowering.at(body.start, []), counter);
    const [held, tape] = [registers.get(node), tapes.get(node)];
    if (tape) return load(tape, flatten(index, node.shape), counter);
    if (!held) return outer(node, index);
    const within = members.axesOf(node).map((place, axis) => (place < 0 ? index[axis] : int(0)));
    return choose(held, flatten(within, shapeWithin(node, members)));
  };
  const lowering = new Lowering(target.device, read, LONGEST_UNROLLED);

  const carried = body.carries.flatMap(({ variable, next }, i) =>
    elementsOf(variable).map((index, element) => {
      const [before, after] = buffers.carries[i];
      const place = flatten(index, variable.shape);
      const held = registers.get(variable) as Variable[];
      const state: State = { variable: held[element], initial: load(before, place), next: lowering.at(next, index) };
      return { state, after, place };
    }),
  );
  const effects = body.tapes.flatMap(({ variable, row, value, when }, i) =>
    elementsOf(variable, shapeWithin(variable, members).with(0, 1)).map((index) => {
      const [at, written, writes] = [row, value, when].map((x) => lowering.at(x, broadcastIndex(x, index.slice(1))));
      return store(buffers.tapes[i], flatten(index.with(0, at), variable.shape), written, { when: writes });
    }),
  );
  const states = carried.map(({ state }) => state);
  const loop = { counter, from: stepsDone(), to: plus(stepsDone(), stepsToMake()), states, effects };
  const steps = target.flushesSubnormals ? flushingSubnormals(loop, lowering.at(body.start, [])) : serialLoop(loop);
  const finals = carried.map(({ after, place }, i) => store(after, place, finalValue(steps, i)));
  return { name: 'time loop', counters: space.counters, effects: [steps, ...finals] };
}

/** Registers have no addresses, so a position that is known only at run time picks among them. */
function choose(values: readonly Expr[], position: Expr): Expr {
  return values.reduce((chosen, value, i) => apply('where', apply('eq', position, i), value, chosen));
}
