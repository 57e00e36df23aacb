import { nodeOf, wrap } from '../array/index.ts';
import { ModelError, quote } from '../errors/index.ts';
import {
  allocate,
  batch,
  between,
  cast,
  concat,
  data,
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
  variable,
} from '../graph/index.ts';
import { type ComputeOptions, evaluate, type Problem } from '../runtime/index.ts';
import { derive } from './derive.ts';
import { countOf } from './layout.ts';
import { sourcesOf, spreadOver, type Target } from './target.ts';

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
  const size = countOf(target);
  const shape = [size + 1, members.size, ...(chains ? [chains] : [])];
  const fed = data(allocate(dtype, sizeOf(shape)), shape, dtype);
  const point = chains ? variable(shape.slice(0, 2), dtype) : fed;
  let end = 0;
  const parts = unknowns.map(({ own, free }) => {
    end += own.size;
    return reshape(slice(point, 0, end - own.size, own.size), free.shape);
  });
  const { outputs, gradients } = derive(
    [value, observations ?? spreadOver(0, members, dtype), ...finiteChecksOf(target, value).values()],
    sourcesOf(target),
    parts,
    new Map([[CALLS, cast(pick(pick(point, 0, size), 0, 0), 'int32')]]),
  );
  const [cost, counted, ...checks] = outputs;
  // A sum skips NaN, so a run that blew up would otherwise look like a good one.
  const checked = checks.reduce((x, holds) => mapIn(dtype)('where', holds, x, NaN), cost);
  const rows = [...gradients, checked, counted].map((x) => reshape(x, [sizeOf(x.shape) / members.size, members.size]));
  const roots = [concat(rows, 0)];
  return { roots: chains ? batch(roots, point, fed) : roots, unknowns: [fed] };
}

const withoutViews = (node: Node): Node =>
  node.kind === 'view' || node.kind === 'reshape' ? withoutViews(node.inputs[0]) : node;

/** For each history that `value` reads and the unknowns affect, whether it is finite throughout, member by member. */
function finiteChecksOf(target: Target, value: Node): Map<string, Node> {
  const { histories, members } = target;
  const affected = between(sourcesOf(target), [value]);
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
  const { outputs, gradients } = derive(
    [value, ...checks.values()],
    sourcesOf(target),
    unknowns.map(({ given, free }) => spreadOver(given, free.axes, dtype)),
    new Map([[CALLS, literal(0, 'int32')]]),
  );
  const [total, ...finite] = outputs;
  const roots = [...finite, ...[total, ...gradients].map((x) => map('isfinite', x))];
  const names = [
    ...[...checks.keys()].map((name) => `the history ${quote(name)}`),
    `the ${what}`,
    ...unknowns.map(({ name }) => `the derivative by ${quote(name)}`),
  ];
  const { backend, signal } = options;
  const found = await evaluate(roots, { backend, signal });
  const culprit = names[found.findIndex(({ source }) => source.values?.includes(0))] ?? `the ${what}`;
  throw new ModelError(`At the start, ${culprit} is not finite. Set another start in params.`);
}
