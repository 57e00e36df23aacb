import { ArgumentError, AxisError, checkChoice, checkOptions, quote } from '../../errors/index.ts';
import { scalarFormula } from './scalar-formula.ts';
import { type Amount, magnitude } from './units.ts';

/** A bijection as two formulas of `x`. */
export interface CustomTransform {
  /** The name of the transformed axis. By default, that of the axis itself. */
  name?: string | null;
  forward: string;
  inverse: string;
  /** The unit of the transformed axis. By default it has none. */
  unit?: string | null;
}

export type Transform = 'log' | 'log10' | 'sqrt' | CustomTransform;

export interface PhysicalOptions {
  /** What bare numbers are measured in, such as `'ms'` or `'day'`. */
  unit?: string | null;
  /** The least value that the quantity can take. */
  min?: Amount | null;
  /** The greatest value that the quantity can take. */
  max?: Amount | null;
  transform?: Transform | null;
}

/** What an axis measures, whether or not it has stops. It is plain JSON. */
export interface Scale {
  readonly unit: string | null;
  readonly min: number | null;
  readonly max: number | null;
  readonly transform: Transform | null;
}

export const SCALE_OPTIONS = ['unit', 'min', 'max', 'transform'];

const INVERSES = { log: 'exp(x)', log10: '10 ** x', sqrt: 'x ** 2' };

export function checkScale(title: string, { unit = null, min, max, transform = null }: PhysicalOptions): Scale {
  if (unit !== null && typeof unit !== 'string')
    throw new ArgumentError(`The unit of ${title} is text, not ${quote(unit)}.`);
  const [low, high] = [min ?? -Infinity, max ?? Infinity].map((limit) => magnitude(limit, unit, title));
  if (low > high) throw new ArgumentError(`The min of ${title}, ${low}, is above its max, ${high}.`);
  return {
    unit,
    min: finiteOrNull(low),
    max: finiteOrNull(high),
    transform: transform === null ? null : checkTransform(transform),
  };
}

const finiteOrNull = (limit: number): number | null => (Number.isFinite(limit) ? limit : null);

function checkTransform(transform: Transform): Transform {
  if (typeof transform === 'string') return checkChoice('transform', transform, Object.keys(INVERSES)) as Transform;
  const { forward, inverse } = checkOptions('transform', transform, ['name', 'forward', 'inverse', 'unit']);
  for (const formula of [forward, inverse]) scalarFormula(formula, 'x');
  return { ...transform };
}

/** An axis as its transform sees it. */
export interface Mapping {
  readonly name: string | null;
  readonly scale: Scale;
  forward(value: number): number;
  inverse(value: number): number;
}

export function mappingOf(name: string | null, { unit, min, max, transform }: Scale): Mapping {
  if (transform === null)
    throw new AxisError(`The axis ${quote(name)} has no transform. Give it one, such as { transform: 'log' }.`);
  const custom: CustomTransform =
    typeof transform === 'string'
      ? {
          name: name && `${transform}(${name})`,
          forward: `${transform}(x)`,
          inverse: INVERSES[transform],
          unit: transform === 'sqrt' && unit ? `sqrt(${unit})` : null,
        }
      : transform;
  const [forward, inverse] = [custom.forward, custom.inverse].map((formula) => scalarFormula(formula, 'x'));
  const limits = [min, max].map((limit) => (limit === null ? NaN : forward(limit)));
  const [low, high] = (limits[0] > limits[1] ? limits.reverse() : limits).map(finiteOrNull);
  const back = { name, forward: custom.inverse, inverse: custom.forward, unit };
  const scale = checkScale('a transform', { unit: custom.unit, min: low, max: high, transform: back });
  return { name: custom.name ?? name, scale, forward, inverse };
}
