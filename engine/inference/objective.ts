import { nodeOf, wrap } from '../array/index.ts';
import { ModelError, quote } from '../errors/index.ts';
import {
  allocate,
  batch,
  between,
  cast,
  concat,
  data,
  differentiate,
  literal,
  map,
  mapIn,
  type Node,
  pick,
  range,
  reduce,
  reshape,
  sizeOf,
  slice,
  substitute,
  variable,
} from '../graph/index.ts';
import { type ComputeOptions, evaluate, type Problem } from '../runtime/index.ts';
import { intoLoop } from './into-loop.ts';
import { countOf } from './layout.ts';
import { spreadOver, type Target } from './target.ts';

/** The solvers' count of their calls. As a model's `seedOffset`, it makes each call draw anew. */
export const CALLS = variable([], 'int32');

/** What a solver minimises. Each node has the members' shape. */
export interface Aim {
  readonly value: Node;
  readonly observations?: Node;
}

/**
 * The graph that the solvers call, in the rows that `Objective` describes. With `chains` it gains that axis, which the
 * user's cost never sees.
 */
export function problemOf(target: Target, { value, observations }: Aim, chains?: number): Problem {
  const { unknowns, members, dtype } = target;
  const sources = unknowns.map(({ free }) => nodeOf(free));
  const count = observations ?? spreadOver(0, members, dtype);
  const derived = differentiate(intoLoop([value, count, ...finiteChecksOf(target, value).values()]), sources);
  const [cost, counted, ...checks] = derived.outputs;
  // A sum skips NaN, so a run that blew up would otherwise look like a good one.
  const checked = checks.reduce((x, holds) => mapIn(dtype)('where', holds, x, NaN), cost);
  const sizes = [...unknowns.map(({ own }) => own.size), 1, 1];
  const rows = [...derived.gradients, checked, counted].map((x, i) => reshape(x, [sizes[i], members.size]));

  const size = countOf(target);
  const point = variable([size + 1, members.size], dtype);
  let offset = 0;
  const parts = sources.map((source, i): [Node, Node] => {
    offset += sizes[i];
    return [source, reshape(slice(point, 0, offset - sizes[i], sizes[i]), source.shape)];
  });
  const calls = cast(pick(pick(point, 0, size), 0, 0), 'int32');
  const roots = substitute([concat(rows, 0)], new Map([...parts, [CALLS, calls]]));
  const shape = chains ? [...point.shape, chains] : point.shape;
  const fed = data(allocate(dtype, sizeOf(shape)), shape, dtype);
  return { roots: chains ? batch(roots, point, fed) : substitute(roots, new Map([[point, fed]])), unknowns: [fed] };
}

const withoutViews = (node: Node): Node =>
  node.kind === 'view' || node.kind === 'reshape' ? withoutViews(node.inputs[0]) : node;

/** For each history that `value` reads and the unknowns affect, whether it is finite throughout, member by member. */
function finiteChecksOf({ histories, unknowns, members }: Target, value: Node): Map<string, Node> {
  const affected = between(
    unknowns.map(({ free }) => nodeOf(free)),
    [value],
  );
  const read = Object.entries(histories).filter(([, history]) => affected.has(withoutViews(nodeOf(history))));
  return new Map(
    read.map(([name, history]) => {
      const { list } = history.axes;
      const others = range(list.length).filter((at) => !members.names.includes(list[at].name as string));
      const holds = reduce('min', map('isfinite', nodeOf(history)), others);
      return [
        name,
        spreadOver(
          wrap(
            holds,
            list.filter((_, at) => !others.includes(at)),
          ),
          members,
          'bool',
        ),
      ];
    }),
  );
}

/** If the cost is a plain sum or mean of squares, how many of them are not missing. */
export function observationsOf({ cost, members, dtype }: Target): Node | undefined {
  const count = (node: Node): Node | undefined => {
    const [first, second] = node.inputs;
    if (node.kind === 'map' && node.op === 'div' && second.kind === 'reduce') return count(first);
    if (node.kind !== 'reduce' || node.op !== 'sum') return undefined;
    const isSquare = first.kind === 'map' && first.op === 'mul' && first.inputs[0] === first.inputs[1];
    const counted = isSquare ? cast(map('not', map('isnan', first)), dtype) : count(first);
    return counted && reduce('sum', counted, node.axes);
  };
  const counted = count(nodeOf(cost));
  return counted && spreadOver(wrap(counted, cost.axes), members, dtype);
}

/** Finds out why a solver could not start, and throws that. `what` names the value. */
export async function refuseStart(target: Target, value: Node, what: string, options: ComputeOptions): Promise<never> {
  const { unknowns, dtype } = target;
  const checks = finiteChecksOf(target, value);
  const sources = unknowns.map(({ free }) => nodeOf(free));
  const { outputs, gradients } = differentiate(intoLoop([value, ...checks.values()]), sources);
  const starts = unknowns.map(({ given, free }, i): [Node, Node] => [sources[i], spreadOver(given, free.axes, dtype)]);
  const [total, ...finite] = outputs;
  const roots = [...finite, ...[total, ...gradients].map((x) => map('isfinite', x))];
  const names = [
    ...[...checks.keys()].map((name) => `the history ${quote(name)}`),
    `the ${what}`,
    ...unknowns.map(({ name }) => `the derivative by ${quote(name)}`),
  ];
  const { backend, signal } = options;
  const found = await evaluate(substitute(roots, new Map([...starts, [CALLS, literal(0, 'int32')]])), {
    backend,
    signal,
  });
  const culprit = names[found.findIndex(({ source }) => source.values?.includes(0))] ?? `the ${what}`;
  throw new ModelError(`At the start, ${culprit} is not finite. Set another start in params.`);
}
