import { type LabelledArray, nodeOf, valuesNow, wrap } from '../../array/index.ts';
import { ModelError, warn } from '../../errors/index.ts';
import { broadcast, mapIn, type Node, range, reduce, scan } from '../../graph/index.ts';
import { evaluate } from '../../runtime/index.ts';
import { session } from '../../session/index.ts';
import { placeOf } from '../layout.ts';
import { openCall, type Source } from '../options.ts';
import type { Filter, FilterOptions } from '../types.ts';
import { CURE_FOR_COLLAPSE, collapsesOf, FILTER_KEYS, graphOfFilter } from './likelihood.ts';

/** With fewer particles that count, an observation's share of the log-likelihood is uncertain by more than 0.3. */
const LEAST_ESS = 10;

export async function filter<Histories extends string>(source: Source, given: unknown): Promise<Filter<Histories>> {
  const { options, subject } = openCall<FilterOptions>('filter', source, given, FILTER_KEYS);
  const graph = await graphOfFilter(source, subject, options);
  const members = graph.increments.axes.without(0);
  const f = mapIn(subject.dtype);
  const increments = nodeOf(graph.increments);
  const isAlive = f('isfinite', scan('sum', increments, 0));
  const whileAlive = (array: LabelledArray, otherwise: number): Node => {
    const targets = [0, ...range(array.ndim).slice(array.ndim - members.length)];
    return f('where', broadcast(isAlive, array.shape, targets), nodeOf(array), otherwise);
  };
  const means = Object.entries(graph.means);
  const roots = [reduce('sum', increments, [0]), increments, whileAlive(graph.ess, 0)];
  const [total, steps, sizes, ...rest] = await evaluate(
    [...roots, ...means.map(([, x]) => whileAlive(x, NaN))],
    options,
  );

  const collapses = collapsesOf(graph.increments, steps.source.values as Float64Array);
  if (collapses.length === members.size) throw new ModelError(`${collapses[0]} ${CURE_FOR_COLLAPSE}`);
  if (collapses.length > 0) {
    warn(
      `${collapses[0]} The logLikelihood is -Infinity for ${collapses.length} of ${members.size} members.`,
      ModelError,
    );
  }
  const ess = wrap(sizes, graph.ess.axes);
  warnOfFewParticles(ess, graph.particles);
  return {
    logLikelihood: wrap(total, members),
    mean: session(Object.fromEntries(means.map(([name, { axes }], i) => [name, wrap(rest[i], axes)]))) as never,
    ess,
    seed: subject.seed,
  };
}

function warnOfFewParticles(ess: LabelledArray, particles: number): void {
  const [values] = valuesNow(ess);
  let least = -1;
  for (const [at, size] of values.entries()) if (size > 0 && !(size >= values[least])) least = at;
  if (!(values[least] < Math.min(LEAST_ESS, particles / 2))) return;
  warn(
    `The effective sample size fell to ${+values[least].toPrecision(2)} of ${particles} particles${placeOf(ess.axes, least)}, ` +
      `so the logLikelihood is noisy and likely too low. ${CURE_FOR_COLLAPSE}`,
    ModelError,
  );
}
