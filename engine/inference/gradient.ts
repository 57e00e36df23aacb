import { wrap } from '../array/index.ts';
import { checkOptions } from '../errors/index.ts';
import type { Model } from '../model/index.ts';
import { evaluate } from '../runtime/index.ts';
import { floatNodeOf } from './checks.ts';
import { derive } from './derive.ts';
import { INFERENCE_KEYS, sourcesOf, spreadOver, targetOf } from './target.ts';
import type { ByParam, Gradient, GradientOptions } from './types.ts';

export async function gradient<Name extends string>(
  model: Model,
  given: GradientOptions<Name>,
): Promise<Gradient<Name>> {
  const options = checkOptions('gradient', given, ['cost', 'wrt', ...INFERENCE_KEYS]);
  const target = targetOf(model, options, { keys: ['cost', 'wrt'], cost: options.cost, names: options.wrt });
  const { unknowns, cost, dtype } = target;
  const { outputs, gradients } = derive(
    [floatNodeOf(cost)],
    sourcesOf(target),
    unknowns.map(({ given, own }) => spreadOver(given, own, dtype)),
  );
  const [value, ...found] = await evaluate([...outputs, ...gradients], options);
  const grad = Object.fromEntries(unknowns.map(({ name, own }, i) => [name, wrap(found[i], own)]));
  return { value: wrap(value, []), grad: grad as ByParam<Name> };
}
