import {
  arrange,
  bodyOf,
  type LoopBody,
  type LoopNode,
  type Node,
  sizeOf,
  stridesOf,
  variable,
} from '../../graph/index.ts';
import { argument, type Buffer, int } from '../ir/index.ts';
import type { Reader } from '../kernels/lower.ts';
import { findMembers, nodesIn, shapeWithin, statesOf } from '../kernels/members.ts';
import { buffersOf, likelySteps, type Repeat, type Swap } from '../plan.ts';
import type { BlockPolicy, Target } from '../target.ts';
import { type Block, narrowToBlock, wholeAsBlock } from './narrow.ts';
import { type Destination, isMovement } from './region.ts';
import { bufferFor, readerOf, type Surroundings, stepByStep } from './steps.ts';

/** A block keeps its own copy of a tape that it reads, and of a param, up to these many values. */
const MOST_COPIED = 2 ** 12;
const LARGEST_PARAM = 2 ** 16;
/** Blocks repeat the work on what their members share. They may multiply a step's work by this much. */
const MOST_REPETITION = 4;
const MANY_MEMBERS = 64;

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
const sizesIn = (body: LoopBody): number[] => {
  const tapes = new Set<Node>(body.tapes.map((tape) => tape.variable));
  return nodesIn(body).map((node) => (isMovement(node) || tapes.has(node) ? 0 : sizeOf(node.shape)));
};

/** The loop with each block of members taken through all the steps by itself, if the target would have it so. */
export function inBlocks(node: LoopNode, states: readonly Buffer[], around: Surroundings): Repeat | undefined {
  const policy = around.target.blocks;
  if (!policy || statesOf(bodyOf(node)).some((state) => sizeOf(state.shape) === 0)) return undefined;
  const block = blockOf(node, policy);
  const sizes = [...sizesIn(block.body), ...innerSweepsOf(block)];
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  if (!policy.suits(block.count, largest)) return undefined;
  const target: Target = { ...around.target, blocks: undefined, ...policy.target };
  const repeat = planBlock(bodyOf(node), block, states, { ...around, target });
  return policy.accepts(repeat) ? repeat : undefined;
}

/** The work of each inner loop that has many members of its own, as between the resamplings of a particle filter. */
function innerSweepsOf({ body, width }: Block): number[] {
  return [...body.varying].flatMap((node) => {
    const inner = node.kind === 'loop' ? bodyOf(node) : undefined;
    if (!inner || statesOf(inner).every(({ shape }) => sizeOf(shape) < MANY_MEMBERS * width)) return [];
    return sizeOf(findMembers(inner).shape) < MANY_MEMBERS * width ? [] : likelySteps(inner) * total(sizesIn(inner));
  });
}

function blockOf(node: LoopNode, policy: BlockPolicy): Block {
  const body = bodyOf(node);
  const members = findMembers(body);
  const count = sizeOf(members.shape);
  if (count > 1 && count < 2 ** 31) {
    const state = total(body.carries.map((carry) => sizeOf(shapeWithin(carry.variable, members))));
    const block = narrowToBlock(node, members, policy.widthFor(count, state));
    const work = block.count * total(sizesIn(block.body).filter((size) => size > 1));
    if (work <= MOST_REPETITION * total(sizesIn(body))) return block;
  }
  return wholeAsBlock(node);
}

function planBlock(whole: LoopBody, block: Block, buffers: readonly Buffer[], around: Surroundings): Repeat {
  const { body, members, width, count } = block;
  const { target, Planner } = around;
  const [wholeStates, states] = [whole, body].map(statesOf);
  const places = new Map<Node, Destination>();
  const shared = new Set(buffers);
  const outer: Reader = (node, index) => {
    if (node === block.number) return argument('block', [0, count - 1]);
    const value = around.read(node, index);
    if (value?.kind === 'load') shared.add(value.buffer);
    return value;
  };
  const read = readerOf(places, outer, target);
  const isComputed = (node: Node): boolean =>
    !read(
      node,
      node.shape.map(() => int(0)),
    );

  /** Where the block's part of a state lies in a buffer of the whole. */
  const partIn = (buffer: Buffer, i: number): Destination => {
    const strides = stridesOf(wholeStates[i].shape);
    const rank = states[i].shape.length;
    const inLanes = (x: Node): Node => (width > 1 ? arrange(x, rank, [rank - 1]) : x);
    const shifts = members
      .axesOf(wholeStates[i])
      .flatMap((place, axis) => (place < 0 ? [] : [[inLanes(block.positions[place]), strides[axis]] as const]));
    return { buffer, strides: [...strides, 0], shifts };
  };
  const isOwned = (i: number): boolean =>
    count === 1 || members.axesOf(wholeStates[i]).filter((place) => place >= 0).length === members.shape.length;
  const readNodes = new Set(nodesIn(body).flatMap((node) => node.inputs));
  const isCopied = (state: Node, i: number): boolean =>
    i < body.carries.length ||
    (readNodes.has(state) && count > 1 && (!isOwned(i) || sizeOf(state.shape) <= MOST_COPIED));

  const entering = new Planner(target, read, isComputed);
  const homes = states.map((state, i): Destination => {
    if (!isCopied(state, i)) return partIn(buffers[i], i);
    const stored = variable(state.shape, state.dtype);
    places.set(stored, partIn(buffers[i], i));
    return { buffer: entering.want(stored) };
  });
  const params = [...block.positions, ...body.captured].filter((node) => isWorthKeeping(node, isComputed));
  const kept = params.map((node) => [node, { buffer: entering.want(node) }] as const);
  const enter = entering.steps();
  for (const [node, place] of kept) places.set(node, place);

  const repeat = stepByStep(body, homes, { ...around, read });

  const leaving = new Planner(target, read, () => false);
  const swaps: Swap[] = [];
  states.forEach((state, i) => {
    if (!isCopied(state, i)) return;
    const after = isOwned(i) ? buffers[i] : bufferFor(wholeStates[i]);
    if (after !== buffers[i]) swaps.push([buffers[i], after]);
    shared.add(after);
    places.set(state, homes[i]);
    leaving.wantIn(state, partIn(after, i));
  });
  const leave = leaving.steps();

  const own = [...enter, repeat, ...leave].flatMap(buffersOf).filter((buffer) => !shared.has(buffer));
  return { ...repeat, blocks: { count, width, enter, leave, swaps, private: new Set(own) } };
}

/** Whether a value that the steps never change is better fetched or worked out once, before them. */
function isWorthKeeping(node: Node, isComputed: (node: Node) => boolean): boolean {
  if (node.inputs.length === 0 || !isComputed(node) || sizeOf(node.shape) > LARGEST_PARAM) return false;
  if (node.kind === 'gather') return true;
  // Positions stay in the open, where they show that a gather reads in order.
  return !isMovement(node) && (node.dtype !== 'int32' || node.shape.slice(0, -1).every((length) => length === 1));
}
