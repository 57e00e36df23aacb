/** The graph that the solvers call, in the rows that their `Objective` describes. */
import { marksDensity, nodeOf, wrap } from '../array/index.ts';
import { ModelError, quote } from '../errors/index.ts';
import {
  allocate,
  batch,
  between,
  cast,
  concat,
  type DataNode,
  data,
  differentiate,
  inOrder,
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
import { refuseDiscreteDraws } from './checks.ts';
import { derive, deriveCall, type Transform, WITH_GRADIENTS } from './derive.ts';
import { countOf } from './layout.ts';
import { skipMissingOnly } from './missing.ts';
import { gaussNewton } from './squares.ts';
import { intoLoop } from './streaming/into-loop.ts';
import { sourcesOf, spreadOver, type Target, type Unknowns } from './target.ts';

/** The solvers' count of their calls. As a model's `seedOffset`, it makes each call draw anew. */
export const CALLS = variable([], 'int32');

/** What a solver minimises. Each node ends with the members' axes, and all but the residuals have no others. */
export interface Aim {
  readonly value: Node;
  readonly observations?: Node;
  /** Where given, the value is the sum of their squares, and the solver gets its curvature too. */
  readonly residuals?: readonly Node[];
}

/** With `chains` the graph gains that axis, which the user's cost never sees. */
export function problemOf(target: Target, { value, observations, residuals = [] }: Aim, chains?: number): Problem {
  const { unknowns, members, dtype } = target;
  const sources = sourcesOf(target);
  for (const [i, { name }] of unknowns.entries()) refuseDiscreteDraws(quote(name), sources[i], value);
  const fed = pointsOf(target, chains);
  const outputs = [value, observations ?? spreadOver(0, members, dtype), ...finiteChecksOf(target, value).values()];
  const strict = skipMissingOnly([...residuals, ...outputs], sources);
  const transform: Transform = {
    key: `rows ${residuals.length} ${sources.length}`,
    apply([callCount, ...roots], [points]) {
      const free = roots.splice(0, sources.length);
      const point = chains ? variable(points.shape.slice(0, 2), dtype) : points;
      const { values, calls } = partsOfPoint(target, point);
      const bindings = new Map([...free.map((source, i): [Node, Node] => [source, values[i]]), [callCount, calls]]);
      const rows = substitute([rowsOf(roots, free, residuals.length, members.size)], bindings);
      return chains ? batch(rows, point, points) : rows;
    },
  };
  const call = deriveCall(transform, [CALLS, ...sources, ...intoLoop(strict)], [variable(fed.shape, dtype)], [fed]);
  return { call, unknowns: [fed] };
}

/** The input that a solver fills. */
export function pointsOf(target: Unknowns, chains?: number): DataNode {
  const shape = [countOf(target) + 1, target.members.size, ...(chains ? [chains] : [])];
  return data(allocate(target.dtype, sizeOf(shape)), shape, target.dtype);
}

/** The value of each unknown within one chain's rows, and the count of calls. */
export function partsOfPoint({ unknowns }: Unknowns, point: Node): { values: Node[]; calls: Node } {
  let end = 0;
  const values = unknowns.map(({ own, free }) => {
    end += own.size;
    return reshape(slice(point, 0, end - own.size, own.size), free.shape);
  });
  return { values, calls: cast(pick(pick(point, 0, end), 0, 0), 'int32') };
}

/** Takes some residuals, then the value, the observations and the checks. */
function rowsOf(roots: readonly Node[], sources: readonly Node[], residuals: number, members: number): Node {
  const { outputs, gradients, curvature } = residuals
    ? gaussNewton(roots.slice(0, residuals), roots.slice(residuals), sources, members)
    : { ...differentiate(roots, sources), curvature: undefined };
  const [cost, counted, ...checks] = outputs;
  const checked = checks.reduce((x, holds) => mapIn(x.dtype)('where', holds, x, NaN), cost);
  const rows = [...gradients, checked, counted, ...(curvature ? [curvature] : [])];
  return concat(
    rows.map((x) => reshape(x, [sizeOf(x.shape) / members, members])),
    0,
  );
}

const withoutViews = (node: Node): Node =>
  node.kind === 'view' || node.kind === 'reshape' ? withoutViews(node.inputs[0]) : node;

/**
 * For each history that `value` reads and the unknowns affect, whether it is finite throughout, member by member. A run
 * that blew up, or whose solver failed, is no good even where the cost reads only what came before.
 */
function finiteChecksOf(target: Target, value: Node): Map<string, Node> {
  const { histories, members } = target;
  const affected = between(sourcesOf(target), [value]);
  const read = Object.entries(histories).filter(([, history]) => affected.has(withoutViews(nodeOf(history))));
  return new Map(
    read.map(([name, history]) => {
      const { list } = history.axes;
      const others = range(list.length).filter((at) => !members.names.includes(list[at].name as string));
      const holds = reduce('min', map('isfinite', nodeOf(history)), others);
      const kept = list.filter((_, at) => !others.includes(at));
      return [name, spreadOver(wrap(holds, kept), members, 'bool')];
    }),
  );
}

/** Finds out why a solver could not start, and throws that. `what` names the value. */
export async function refuseStart(target: Target, value: Node, what: string, options: ComputeOptions): Promise<never> {
  const { unknowns, dtype, failures } = target;
  const checks = finiteChecksOf(target, value);
  const sources = sourcesOf(target);
  const [total, ...rest] = derive(
    WITH_GRADIENTS,
    intoLoop(skipMissingOnly([value, ...failures.checks, ...checks.values()], sources)),
    sources,
    unknowns.map(({ given, free }) => spreadOver(given, free.axes, dtype)),
    new Map([[CALLS, literal(0, 'int32')]]),
  );
  const reports = rest.splice(0, failures.checks.length + checks.size);
  const roots = [...reports, ...[total, ...rest].map((x) => map('isfinite', x))];
  const names = [
    ...[...checks.keys()].map((name) => `the history ${quote(name)}`),
    `the ${what}`,
    ...unknowns.map(({ name }) => `the derivative by ${quote(name)}`),
  ];
  const { backend, signal } = options;
  const found = await evaluate(roots, { backend, signal });
  failures.judge(found.splice(0, failures.checks.length));
  const culprit = names[found.findIndex(({ source }) => source.values?.includes(0))] ?? `the ${what}`;
  const fault = `At the start, ${culprit} is not finite.`;
  if (culprit !== `the ${what}`) throw new ModelError(`${fault} Set another start in params.`);
  const suspect = inOrder([value]).some(marksDensity)
    ? 'a value that its law cannot give, such as a count that is not whole'
    : 'an infinite value, such as the logarithm of 0';
  throw new ModelError(
    `${fault} A NaN is skipped only where it comes from missing data. Look in the data for ${suspect}, or set another start in params.`,
  );
}
