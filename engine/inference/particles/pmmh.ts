/** Particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein 2010): a random walk on a filter's likelihood. */
import { nodeOf } from '../../array/index.ts';
import { ModelError } from '../../errors/index.ts';
import { batchDependents } from '../../graph/batch.ts';
import {
  broadcast,
  concat,
  iota,
  literal,
  type Node,
  range,
  reduce,
  substitute,
  toCall,
  variable,
} from '../../graph/index.ts';
import { evaluate, solve } from '../../runtime/index.ts';
import type { Posterior, SampleSettings } from '../../solvers/index.ts';
import { countOf } from '../layout.ts';
import { CALLS, partsOfPoint, pointsOf } from '../objective.ts';
import type { Source } from '../options.ts';
import { int } from '../streaming/streams.ts';
import type { Subject } from '../subject.ts';
import { freeParamsOf, sourcesOf, spreadOver, type Unknowns } from '../target.ts';
import type { FilterOptions } from '../types.ts';
import { CURE_FOR_COLLAPSE, collapsesOf, graphOfFilter } from './likelihood.ts';

/** `costOf` adds the priors. The members of a sweep count as independent data sets. */
export async function byParticles(
  source: Source,
  subject: Subject,
  target: Unknowns,
  costOf: (logLikelihood: Node) => Node,
  settings: SampleSettings,
  options: FilterOptions,
): Promise<Posterior> {
  const { dtype } = target;
  const chains = settings.spaces.length;
  const chain = variable([], 'int32');
  const number = int('add', int('mul', CALLS, chains), chain);
  const graph = await graphOfFilter(source, subject, options, { free: freeParamsOf(target), number, copies: chains });
  const increments = nodeOf(graph.increments);
  const at = (root: Node, values: readonly Node[], others: [Node, Node][]): Node[] =>
    substitute([root], new Map([...sourcesOf(target).map((x, i): [Node, Node] => [x, values[i]]), ...others]));

  const fed = pointsOf(target, chains);
  const point = variable(fed.shape.slice(0, 2), dtype);
  const { values, calls } = partsOfPoint(target, point);
  const cost = at(costOf(reduce('sum', increments, range(increments.shape.length))), values, [[CALLS, calls]]);
  const [costs] = batchDependents(
    cost,
    new Map([
      [point, fed as Node],
      [chain, iota(chains)],
    ]),
  );
  // The solver's rows for the derivatives and the count of squares stay empty.
  const empty = (rows: number): Node => broadcast(literal(0, dtype), [rows, chains]);
  const roots = [concat([empty(countOf(target)), broadcast(costs, [1, chains], [1]), empty(1)], 0)];
  const found = await solve('sample', { call: toCall(roots), unknowns: [fed] }, settings, options);
  if (found) return found;

  const starts = target.unknowns.map(({ given, own }) => spreadOver(given, own, dtype));
  const first = at(increments, starts, [[number, literal(0, 'int32')]]);
  const [{ source: outcome }] = await evaluate(first, { backend: options.backend, signal: options.signal });
  const [collapse = 'The weights of all the particles vanish nearly every time.'] = collapsesOf(
    graph.increments,
    outcome.values as Float64Array,
  );
  throw new ModelError(`The sampler cannot start. ${collapse} ${CURE_FOR_COLLAPSE}`);
}
