import { type GatherNode, type LoopBody, type Node, range, sizeOf } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  type Expr,
  finalValue,
  flatten,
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
import { type Members, shapeWithin } from './members.ts';
import { LONGEST_UNROLLED, picksAmongRegisters } from './registers.ts';
import { flushingSubnormals } from './subnormals.ts';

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
    if (node.kind === 'gather' && picksAmongRegisters(node, body)) return chosen(node, index);
    if (!held) return outer(node, index);
    const within = members.axesOf(node).map((place, axis) => (place < 0 ? index[axis] : int(0)));
    return choose(held, flatten(within, shapeWithin(node, members)));
  };
  const chosen = ({ inputs: [source, positions], axis }: GatherNode, index: Index): Expr => {
    const position = lowering.at(positions, broadcastIndex(positions, index));
    const at = (place: Expr): Expr => lowering.at(source, broadcastIndex(source, index).with(axis, place));
    if (position.kind === 'constant') return at(position);
    return choose(
      range(source.shape[axis]).map((i) => at(int(i))),
      position,
    );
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
