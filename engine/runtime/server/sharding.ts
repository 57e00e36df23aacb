import { findMembers } from '../../compiler/index.ts';
import {
  bodyOf,
  concat,
  fromSource,
  inOrder,
  type LoopNode,
  loop,
  type Node,
  outerInputsOf,
  type Program,
  type ResultNode,
  range,
  slice,
  substitute,
} from '../../graph/index.ts';
import { CPU_OPERATIONS_PER_MS, costOf, movingMs } from '../cost.ts';
import { type Subprogram, subprogramOf } from './subprograms.ts';

/** A program whose sweep is cut into parts, for workers that share no memory. */
export interface Sharding {
  /** Each runs the loop for some of the members. */
  readonly shards: readonly Subprogram[];
  /** Joins the shards' results, and does the rest of the program. */
  readonly join: Subprogram;
}

/** Shards begin at multiples of this, so that a member is computed by the same vector code as in the whole. */
const ALIGNMENT = 32;
/** What a shard must save to repay its messages. */
const LEAST_SAVING_MS = 2;
/** Into a message, into the other worker's memory, and into the joined result. */
const COPIES = 3;

/** Gives `undefined` unless most of the program is one loop over independent members, which is worth cutting. */
export function shardProgram(program: Program, workers: number): Sharding | undefined {
  const outer = inOrder(program.roots, outerInputsOf);
  const [node, ...otherLoops] = outer.filter((each) => each.kind === 'loop');
  if (!node || otherLoops.length > 0) return undefined;
  const results = outer.filter((each) => each.kind === 'result');
  const saving = costOf(results).operations / CPU_OPERATIONS_PER_MS / 2;
  if (saving < LEAST_SAVING_MS + COPIES * movingMs([...program.inputs, ...results])) return undefined;

  const sweep = longestSweep(node);
  if (!sweep) return undefined;
  const each = ALIGNMENT * Math.ceil(sweep.length / workers / ALIGNMENT);
  const starts = range(Math.ceil(sweep.length / each)).map((i) => i * each);
  if (starts.length < 2) return undefined;

  const parts = starts.map((start) => resultsFor(node, results, sweep, start, Math.min(each, sweep.length - start)));
  const blanks = parts.map((part) => part.map(({ shape, dtype }) => fromSource({}, shape, dtype)));
  const joined = results.map((result, i): [Node, Node] => {
    const axis = parts[0][i].shape.findIndex((length, axis) => length !== result.shape[axis]);
    return [
      result,
      axis < 0
        ? blanks[0][i]
        : concat(
            blanks.map((part) => part[i]),
            axis,
          ),
    ];
  });
  return {
    shards: parts.map((part) => subprogramOf(part, program, [])),
    join: subprogramOf(substitute(program.roots, new Map(joined)), program, blanks.flat()),
  };
}

interface Sweep {
  readonly length: number;
  /** The axis of a node in the loop along which the members lie, or -1. */
  axisOf(node: Node): number;
}

function longestSweep(node: LoopNode): Sweep | undefined {
  const body = bodyOf(node);
  const varying = [...body.varying];
  if (varying.some((each) => each.kind === 'loop')) return undefined;
  const { shape, axesOf } = findMembers(body);
  const length = Math.max(...shape);
  const place = shape.indexOf(length);
  const hasItTwice = (each: Node): boolean => axesOf(each).filter((other) => other === place).length > 1;
  if (place < 0 || varying.some(hasItTwice)) return undefined;
  return { length, axisOf: (each) => axesOf(each).indexOf(place) };
}

/** The loop's `results` for `count` members from `first`. */
function resultsFor(node: LoopNode, results: ResultNode[], sweep: Sweep, first: number, count: number): Node[] {
  const { index, start, steps, carries, tapes, varying } = bodyOf(node);
  const narrowed = new Map<Node, Node>();
  /** A node that is already narrow, or the members' part of one that is the same in every shard. */
  const partOf = (each: Node, axis: number): Node =>
    narrowed.get(each) ?? (each.shape[axis] === sweep.length ? slice(each, axis, first, count) : each);

  for (const each of varying) {
    const axis = sweep.axisOf(each);
    if (axis < 0) continue;
    if (each.kind !== 'variable' && !each.inputs.some((input) => narrowed.has(input))) {
      narrowed.set(each, partOf(each, axis));
      continue;
    }
    const isLookedUp = (position: number): boolean => each.kind === 'gather' && each.axis === axis && position === 0;
    const inputs = each.inputs.map((input, position) => partOf(input, isLookedUp(position) ? -1 : axis));
    narrowed.set(each, { ...each, shape: each.shape.with(axis, count), inputs });
  }

  const stateOf = <State extends (typeof carries | typeof tapes)[number]>(state: State): State => {
    const axis = sweep.axisOf(state.variable);
    return { ...state, variable: partOf(state.variable, axis), initial: partOf(state.initial, axis) };
  };
  const part = loop({
    index,
    start,
    steps,
    carries: carries.map((carry) => ({ ...stateOf(carry), next: partOf(carry.next, sweep.axisOf(carry.variable)) })),
    tapes: tapes.map((tape) => ({ ...stateOf(tape), value: partOf(tape.value, sweep.axisOf(tape.variable) - 1) })),
  });
  return results.map(({ position }) => [...part.carries, ...part.tapes][position]);
}
