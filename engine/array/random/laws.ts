import { type AxesLike, type AxisCollection, type AxisNames, toAxes } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { cast, commonDType, filled, map, type Node, scalar } from '../../graph/index.ts';
import { checkNumber } from '../aggregate/call.ts';
import {
  alignNodes,
  checkChoice,
  checkInteger,
  fractionsOf,
  type LabelledArray,
  type NamesOf,
  type Operand,
  storable,
  wrap,
} from '../core.ts';
import { creationOptions } from '../creation/array.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { noise, type RandomOptions } from './source.ts';

type FloatDType = 'float64' | 'float32';
type Drawn<Parameters, Axes> = LabelledArray<NamesOf<Parameters> | AxisNames<Axes>>;

/** A law with two parameters, which come first or stand among the options. */
export interface Sampler<First extends string, Second extends string, Types> {
  <A extends Operand = never, B extends Operand = never, const Axes extends AxesLike = never>(
    options?: RandomOptions<Axes> & { dtype?: Types } & { [Key in First]?: A } & { [Key in Second]?: B },
  ): Drawn<A | B, Axes>;
  <A extends Operand, B extends Operand = never, const Axes extends AxesLike = never>(
    first: A,
    options?: RandomOptions<Axes> & { dtype?: Types } & { [Key in Second]?: B },
  ): Drawn<A | B, Axes>;
  <A extends Operand, B extends Operand, const Axes extends AxesLike = never>(
    first: A,
    second: B,
    options?: RandomOptions<Axes> & { dtype?: Types },
  ): Drawn<A | B, Axes>;
}

type Settings = RandomOptions & Record<string, unknown>;

function readSettings(name: string, args: readonly unknown[], parameters: readonly string[]): Settings {
  const known = [...parameters, 'axes', 'dtype', 'seed'];
  return creationOptions(
    name,
    namedArguments<Settings>(`random.${name}`, args, known.slice(0, 3), ['dtype', 'seed', 'meta']),
    known,
  );
}

/** The parameters broadcast with each other and with the axes that were asked for. */
function alignParameters(
  name: string,
  parameters: readonly unknown[],
  asked: AxesLike = [],
): { axes: AxisCollection; nodes: (Node | number)[] } {
  const extra = toAxes(asked);
  const { axes, nodes } = alignNodes(`random.${name}`, [...parameters, wrap(filled(extra.shape, 0, 'bool'), extra)]);
  return { axes, nodes: nodes.slice(0, -1) };
}

/** `shift + spread * noise`, in float32 if that is asked for or is what the parameters are. */
function scaled(law: 'uniform' | 'normal', parameters: readonly unknown[], settings: Settings): LabelledArray {
  const { axes, nodes } = alignParameters(law, parameters, settings.axes);
  const floats = nodes.filter((x) => typeof x !== 'number');
  const dtype = checkChoice<FloatDType>('dtype', settings.dtype ?? fractionsOf(commonDType(floats)), [
    'float64',
    'float32',
  ]);
  const [shift, second] = nodes.map((x) => (typeof x === 'number' ? scalar(x, dtype) : cast(x, dtype)));
  const spread = law === 'normal' ? second : map('sub', second, shift);
  return wrap(map('add', shift, map('mul', spread, noise(law, settings.seed, axes.shape, dtype))), axes, settings.meta);
}

/** Numbers spread evenly from `low` (0 by default) up to `high` (1 by default). */
export const uniform: Sampler<'low', 'high', FloatDType> = (...args: unknown[]) => {
  const { low = 0, high = 1, ...settings } = readSettings('uniform', args, ['low', 'high']);
  return scaled('uniform', [low, high], settings) as never;
};

/** Normal numbers of mean `loc` (0 by default) and standard deviation `scale` (1 by default). */
export const normal: Sampler<'loc', 'scale', FloatDType> = (...args: unknown[]) => {
  const { loc = 0, scale = 1, ...settings } = readSettings('normal', args, ['loc', 'scale']);
  if (typeof scale === 'number') checkNumber('scale', scale, 0);
  return scaled('normal', [loc, scale], settings) as never;
};

/** Whole numbers from `low` up to but without `high`; or, with `low` alone, from 0 up to but without that. */
export const randint: Sampler<'low', 'high', 'int64' | 'int32'> = (...args: unknown[]) => {
  const settings = readSettings('randint', args, ['low', 'high']);
  const bounds = settings.high === undefined ? [0, settings.low] : [settings.low ?? 0, settings.high];
  const dtype = checkChoice<'int64' | 'int32'>('dtype', settings.dtype ?? 'int64', ['int64', 'int32']);
  const { axes, nodes } = alignParameters('randint', bounds, settings.axes);
  const [low, high] = nodes;
  for (const [i, bound] of nodes.entries())
    if (typeof bound === 'number') storable(checkInteger('A bound of randint', bound) - i, dtype);
  if (typeof low === 'number' && typeof high === 'number' && low >= high) {
    throw new ArgumentError(`randint has no whole number from ${low} up to but without ${high}.`);
  }
  const steps = map('floor', map('mul', noise('uniform', settings.seed, axes.shape), map('sub', high, low)));
  return wrap(cast(map('add', steps, low), dtype), axes, settings.meta) as never;
};
