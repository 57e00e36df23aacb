import { type LabelledArray, nodeOf, wrap } from '../array/index.ts';
import { ArgumentError, checkOptions, quote } from '../errors/index.ts';
import type { Model } from '../model/index.ts';
import { evaluate } from '../runtime/index.ts';
import { floatNodeOf } from './checks.ts';
import { derive } from './derive.ts';
import { placeOf } from './layout.ts';
import { INFERENCE_KEYS, sourcesOf, spreadOver, targetOf } from './target.ts';
import type { ByParam, Gradient, GradientOptions } from './types.ts';

export async function gradient<Name extends string>(
  model: Model,
  given: GradientOptions<Name>,
): Promise<Gradient<Name>> {
  const options = checkOptions('gradient', given, ['cost', 'wrt', ...INFERENCE_KEYS]);
  const target = targetOf(model, options, { keys: ['cost', 'wrt'], cost: options.cost, names: options.wrt });
  const { unknowns, cost, dtype } = target;
  for (const { name, given } of unknowns) refuseNonFinite(name, given);
  const { outputs, gradients } = derive(
    [floatNodeOf(cost)],
    sourcesOf(target),
    unknowns.map(({ given, own }) => spreadOver(given, own, dtype)),
  );
  const [value, ...found] = await evaluate([...outputs, ...gradients], options);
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
