import { type LabelledArray, nodeOf, wrap } from '../array/index.ts';
import { ArgumentError, quote } from '../errors/index.ts';
import { evaluate } from '../runtime/index.ts';
import { floatNodeOf, refuseDiscreteDraws, scalarResult } from './checks.ts';
import { derive, WITH_GRADIENTS } from './derive.ts';
import { placeOf } from './layout.ts';
import { openCall, type Source } from './options.ts';
import { intoLoop } from './streaming/into-loop.ts';
import { sourcesOf, spreadOver, targetOf, trace, unknownsOf } from './target.ts';
import type { ByParam, Gradient, GradientOptions } from './types.ts';

export async function gradient<Name extends string>(source: Source, given: unknown): Promise<Gradient<Name>> {
  const { options, subject } = openCall<GradientOptions<Name>>('gradient', source, given, ['cost', 'wrt']);
  const target = targetOf(subject, unknownsOf(subject, 'wrt', options.wrt ?? Object.keys(subject.params)));
  const { unknowns, dtype, failures } = target;
  const cost = floatNodeOf(scalarResult('The cost', trace(subject, 'cost', options.cost, target.scope)));
  for (const { name, given, free } of unknowns) {
    refuseDiscreteDraws(quote(name), nodeOf(free), cost);
    refuseNonFinite(name, given);
  }
  const starts = unknowns.map(({ given, own }) => spreadOver(given, own, dtype));
  const roots = derive(WITH_GRADIENTS, intoLoop([cost, ...failures.checks]), sourcesOf(target), starts);
  const [value, ...found] = await evaluate(roots, options);
  failures.judge(found.splice(0, failures.checks.length));
  const grad = Object.fromEntries(unknowns.map(({ name, own }, i) => [name, wrap(found[i], own)]));
  return { value: wrap(value, []), grad: grad as ByParam<Name> };
}

/** A sum would skip the NaNs that follow, and give a gradient of zero. Only values that are at hand are looked at. */
function refuseNonFinite(name: string, param: LabelledArray): void {
  const node = nodeOf(param);
  const values = node.kind === 'scalar' ? [node.value] : (node.kind === 'data' && node.source.values) || [];
  const at = values.findIndex((x) => !Number.isFinite(x));
  if (at >= 0)
    throw new ArgumentError(`${quote(name)} is ${values[at]}${placeOf(param.axes, at)}, which is not finite.`);
}
