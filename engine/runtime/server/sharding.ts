import type { Backend } from '../../backends/backend.ts';
import {
  bodyOf,
  concat,
  fromSource,
  inOrder,
  type Node,
  outerInputsOf,
  type Program,
  range,
  sizeOf,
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
/** Each shard may run the program's other loops, such as that of the events at the start, if they are this small a share. */
const MOST_REPEATED = 0.2;

/** A while loop counts as one step, since its bound says nothing of its length. */
function workOf(node: Node): number {
  if (node.kind !== 'loop') return sizeOf(node.shape);
  const step = [...bodyOf(node).varying].reduce((work, each) => work + workOf(each), 0);
  return node.while === undefined ? node.steps * step : step;
}

/** Gives `undefined` unless most of the program is one loop over independent members, which is worth cutting. */
export function shardProgram(
  program: Program,
  workers: number,
  { sweepOf }: Pick<Backend, 'sweepOf'>,
): Sharding | undefined {
  const outer = inOrder(program.roots, outerInputsOf);
  const [node, ...others] = outer.filter((each) => each.kind === 'loop').sort((a, b) => workOf(b) - workOf(a));
  if (!node || others.reduce((work, other) => work + workOf(other), 0) > MOST_REPEATED * workOf(node)) return undefined;
  const results = outer.filter((each) => each.kind === 'result').filter(({ inputs }) => inputs[0] === node);
  const saving = costOf(results).operations / CPU_OPERATIONS_PER_MS / 2;
  if (saving < LEAST_SAVING_MS + COPIES * movingMs([...program.inputs, ...results])) return undefined;

  const sweep = sweepOf?.(node);
  if (!sweep) return undefined;
  const each = ALIGNMENT * Math.ceil(sweep.length / workers / ALIGNMENT);
  const starts = range(Math.ceil(sweep.length / each)).map((i) => i * each);
  if (starts.length < 2) return undefined;

  const parts = starts.map((start) => {
    const { carries, tapes } = sweep.part(start, Math.min(each, sweep.length - start));
    return results.map(({ position }) => carries[position] ?? tapes[position - carries.length]);
  });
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
