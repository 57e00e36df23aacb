/** Which loops can run inside one kernel with each member's state in registers. */
import { type GatherNode, type LoopBody, type Node, sizeOf } from '../../graph/index.ts';
import { costOfOp, inlinedSizeOfOp } from '../ir/index.ts';
import type { Target } from '../target.ts';
import { findMembers, type Members, shapeWithin, statesOf } from './members.ts';

const STORED_KINDS = new Set<Node['kind']>(['scan', 'scatter', 'argsort', 'loop']);
/** Reductions over axes up to this long become straight code. */
export const LONGEST_UNROLLED = 16;
const MOST_INSTRUCTIONS = 6000;
/** The limit on a CPU, and the lower one where the state has an axis that is worth a loop. */
const MOST_ON_A_CPU = 2000;
const MOST_BESIDE_LOOPS = 300;
const WORTH_A_LOOP = 6;
/** Shader compilers inline every call, and take seconds over this many instructions. */
const MOST_INLINED = 12_000;
const MOST_NODES = 1000;
/** A reduction of this many terms is shared among a workgroup's threads unless the members fill the device. */
const MANY_TERMS = 256;
const MOST_TERMS_IN_A_THREAD = 2 ** 14;
const MANY_MEMBERS = 4096;

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
const termsOf = (reduce: Node): number => sizeOf(reduce.inputs[0].shape) / sizeOf(reduce.shape);

/** Whether a gather reads a few values that the step has computed, and so tests its position against each. */
export function picksAmongRegisters({ inputs: [source], axis }: GatherNode, { varying, tapes }: LoopBody): boolean {
  return varying.has(source) && source.shape[axis] <= LONGEST_UNROLLED && tapes.every((x) => x.variable !== source);
}

/** The loop's members, if it is such a loop. */
export function membersInRegisters(body: LoopBody, target: Target): Members | undefined {
  const nodes = [...body.varying];
  if (body.while || target.registerStates === 0 || nodes.length > MOST_NODES) return undefined;
  if (nodes.some((x) => STORED_KINDS.has(x.kind) || sizeOf(x.shape) === 0)) return undefined;
  const members = findMembers(body);
  const suits = [stateFits, codeFits, reductionsSuit, sharingIsSafe].every((test) => test(body, members, target));
  return suits ? members : undefined;
}

function stateFits({ carries, tapes }: LoopBody, members: Members, { registerStates }: Target): boolean {
  const carried = total(carries.map(({ variable }) => sizeOf(shapeWithin(variable, members))));
  const taped = total(tapes.map(({ variable }) => sizeOf(shapeWithin(variable, members).slice(1))));
  return carried <= registerStates && taped <= 2 * registerStates;
}

function codeFits(body: LoopBody, members: Members, { device }: Target): boolean {
  const sizeOfOne = (node: Node, measure: typeof costOfOp): number => {
    if (node.kind === 'gather') return picksAmongRegisters(node, body) ? node.inputs[0].shape[node.axis] : 1;
    const dtypes = node.inputs.map((input) => input.dtype);
    return node.kind === 'map' ? measure(device, node.op, dtypes) : 0;
  };
  const copiesOf = (node: Node): number =>
    sizeOf(shapeWithin(node, members).filter((length) => length <= LONGEST_UNROLLED));
  const unrolled = (measure: typeof costOfOp): number =>
    total([...body.varying].map((node) => copiesOf(node) * sizeOfOne(node, measure)));
  if (device === 'gpu') return unrolled(costOfOp) <= MOST_INSTRUCTIONS && unrolled(inlinedSizeOfOp) <= MOST_INLINED;
  // Blocks walk an axis by a loop, in vectors, which beats long straight code and compiles many times faster.
  const longest = Math.max(...body.carries.flatMap(({ variable }) => shapeWithin(variable, members)));
  if (longest > LONGEST_UNROLLED) return false;
  return unrolled(costOfOp) <= (longest >= WORTH_A_LOOP ? MOST_BESIDE_LOOPS : MOST_ON_A_CPU);
}

const hasAll = (node: Node, members: Members): boolean =>
  members.axesOf(node).filter((place) => place >= 0).length === members.shape.length;

/** Members repeat a reduction that they share, so a mean over the members would take the square of their number. */
function reductionsSuit({ varying }: LoopBody, members: Members, { hasWorkgroups }: Target): boolean {
  const mostInAThread = sizeOf(members.shape) < MANY_MEMBERS ? MANY_TERMS - 1 : MOST_TERMS_IN_A_THREAD;
  const mostTerms = (x: Node): number => {
    if (!hasAll(x, members)) return MANY_TERMS - 1;
    return hasWorkgroups ? mostInAThread : Infinity;
  };
  return [...varying].every((x) => x.kind !== 'reduce' || termsOf(x) <= mostTerms(x));
}

/** Members repeat the work on state that they share. That is safe unless they read it back from a tape. */
function sharingIsSafe(body: LoopBody, members: Members): boolean {
  const read = new Set([...body.varying].flatMap((node) => node.inputs));
  const isSafe = body.tapes.every(({ variable }) => !read.has(variable) || hasAll(variable, members));
  return isSafe && statesOf(body).some((state) => hasAll(state, members));
}
