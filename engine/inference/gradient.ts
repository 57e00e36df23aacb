import { nodeOf, wrap } from '../array/index.ts';
import { checkOptions } from '../errors/index.ts';
import { differentiate, substitute } from '../graph/index.ts';
import type { Model } from '../model/index.ts';
import { evaluate } from '../runtime/index.ts';
import { floatNodeOf } from './checks.ts';
import { intoLoop } from './into-loop.ts';
import { INFERENCE_KEYS, spreadOver, targetOf } from './target.ts';
import type { ByParam, Gradient, GradientOptions } from './types.ts';

export async function gradient<Name extends string>(
  model: Model,
  given: GradientOptions<Name>,
): Promise<Gradient<Name>> {
  const options = checkOptions('gradient', given, ['cost', 'wrt', ...INFERENCE_KEYS]);
  const { unknowns, cost, dtype } = targetOf(model, options, {
    keys: ['cost', 'wrt'],
    cost: options.cost,
    names: options.wrt,
  });
  const sources = unknowns.map(({ free }) => nodeOf(free));
  const { outputs, gradients } = differentiate(intoLoop([floatNodeOf(cost)]), sources);
  const values = new Map(unknowns.map(({ given, own }, i) => [sources[i], spreadOver(given, own, dtype)]));
  const [value, ...found] = await evaluate(substitute([...outputs, ...gradients], values), options);
  const grad = Object.fromEntries(unknowns.map(({ name, own }, i) => [name, wrap(found[i], own)]));
  return { value: wrap(value, []), grad: grad as ByParam<Name> };
}
