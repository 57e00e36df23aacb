import {
  ArgumentError,
  checkChoice,
  checkInteger,
  checkOptions,
  describeValue,
  isPlainObject,
  quote,
} from '../../errors/index.ts';
import { isList, type NumberList } from '../key.ts';
import { labelCode, objectCode } from '../label.ts';
import { Printable } from '../printable.ts';
import { DiscreteAxis, discreteAxis, RangeAxis } from './discrete-axis.ts';
import { checkScale, mappingOf, type PhysicalOptions, SCALE_OPTIONS, type Scale, type Transform } from './scale.ts';
import { type Common, defaultsOf, rangeLength } from './spec.ts';
import { type Amount, magnitude, Quantity } from './units.ts';

export interface BinOptions {
  /** Whether the stops are the centres of the bins (the default) or their edges. */
  align?: 'centers' | 'edges';
  /** Where halfway is measured: on the axis itself (the default), or on the transformed one. */
  binRef?: 'self' | 'transformed';
}

export interface DiscreteOptions extends PhysicalOptions, BinOptions {}

export interface RangeStops {
  /** 0 by default. */
  start?: Amount;
  /** The axis ends at the last stop not beyond this. */
  stop: Amount;
  /** 1 by default. */
  step?: Amount;
}

export interface MappedStops {
  /** A formula of the index `i`. */
  map: string;
  length: number;
}

type ListedStops = readonly Amount[] | NumberList;

const BIN_OPTIONS = ['align', 'binRef'];

function commonOf(name: string | null, options: DiscreteOptions, amounts: readonly unknown[] = []): Common {
  const unit = options.unit ?? amounts.find((amount) => amount instanceof Quantity)?.unit;
  const scale = checkScale(titleOf(name), { ...options, unit });
  const align = checkChoice('align', options.align ?? 'centers', ['centers', 'edges'] as const);
  const binRef = checkChoice('binRef', options.binRef ?? 'self', ['self', 'transformed'] as const);
  if (binRef === 'transformed') mappingOf(name, scale);
  return { ...defaultsOf(scale), align, binRef };
}

const titleOf = (name: string | null): string => `axis ${quote(name)}`;

const checkKeys = <T extends object>(owner: string, options: T | undefined, own: string[]): T =>
  checkOptions(owner, options, [...own, ...SCALE_OPTIONS, ...BIN_OPTIONS]);

/** An axis of the stops `start + k * step`. It stores none of them, so it can be of any length. */
export function rangeAxis<const Name extends string>(
  name: Name | null,
  options: RangeStops & DiscreteOptions,
): RangeAxis<Name> {
  const {
    start: first = 0,
    stop: last,
    step: spacing = 1,
  } = checkKeys('rangeAxis', options, ['start', 'stop', 'step']);
  const common = commonOf(name, options ?? {}, [spacing, first, last]);
  const [start, stop, step] = Object.entries({ start: first, stop: last, step: spacing }).map(([key, amount]) =>
    magnitude(amount, common.unit, `the ${key} of ${titleOf(name)}`),
  );
  return new RangeAxis(name, {
    kind: 'range',
    start,
    step,
    length: rangeLength(titleOf(name), start, stop, step),
    ...common,
  });
}

/** A range axis called `time`. */
export function timeAxis(options: RangeStops & DiscreteOptions): RangeAxis<'time'> {
  return rangeAxis('time', options);
}

/** An axis whose stops are a formula of their index: `mapAxis('r', { map: '(0.1 * i) ** 2', length: 50 })`. */
export function mapAxis<const Name extends string>(
  name: Name | null,
  options: MappedStops & DiscreteOptions,
): DiscreteAxis<Name> {
  const { map, length } = checkKeys('mapAxis', options, ['map', 'length']);
  checkInteger(`The length of ${titleOf(name)}`, length, 1);
  return new DiscreteAxis(name, { kind: 'map', map, length, ...commonOf(name, options) });
}

/** An axis of listed stops, which must be strictly increasing. */
export function arrayAxis<const Name extends string>(
  name: Name | null,
  stops: ListedStops,
  options?: DiscreteOptions,
): DiscreteAxis<Name> {
  if (!isList(stops)) throw new ArgumentError(`arrayAxis takes a list of stops, not ${describeValue(stops)}.`);
  const amounts = Array.from<unknown>(stops);
  const common = commonOf(name, checkKeys('arrayAxis', options, []), amounts);
  const title = titleOf(name);
  return new DiscreteAxis(name, {
    kind: 'array',
    stops: amounts.map((stop) => magnitude(stop, common.unit, title)),
    ...common,
  });
}

/** Rebuilds an axis from the fields that its `toJSON` stored, checking each as its maker does. */
export function restoreDiscrete(name: string | null, stored: Record<string, unknown>): DiscreteAxis {
  const { kind, start, step, map, stops } = stored;
  if (kind === 'array') return arrayAxis(name, stops as number[], commonFields(stored));
  const [length, padLeft, padRight] = ['length', 'padLeft', 'padRight'].map((key) =>
    checkInteger(key, stored[key], Number(key === 'length')),
  );
  const common = { ...commonOf(name, commonFields(stored)), length, padLeft, padRight };
  if (kind === 'map') return discreteAxis(name, { kind, map: map as string, ...common });
  const [first, spacing] = [start, step].map((amount) => magnitude(amount, null, titleOf(name)));
  rangeLength(titleOf(name), first, first, spacing);
  return discreteAxis(name, { kind: 'range', start: first, step: spacing, ...common });
}

const commonFields = (stored: Record<string, unknown>): DiscreteOptions =>
  Object.fromEntries([...SCALE_OPTIONS, ...BIN_OPTIONS].map((key) => [key, stored[key]]));

/** A quantity with a unit, limits and perhaps a transform, but no stops yet. Made by `physicalAxis`. */
export class PhysicalAxis<Name extends string = string> extends Printable {
  readonly name: Name | null;
  readonly unit: string | null;
  readonly min: number;
  readonly max: number;
  readonly transform: Transform | null;
  readonly #scale: Scale;
  #transformed?: PhysicalAxis;

  /** @internal */
  constructor(name: Name | null, scale: Scale) {
    super();
    this.name = name;
    this.unit = scale.unit;
    this.min = scale.min ?? -Infinity;
    this.max = scale.max ?? Infinity;
    this.transform = scale.transform;
    this.#scale = scale;
  }

  /** `[min, max]`. */
  get limits(): [number, number] {
    return [this.min, this.max];
  }

  /** The transformed quantity. Its own `transformed` is this one. */
  get transformed(): PhysicalAxis {
    if (!this.#transformed) {
      const { name, scale } = mappingOf(this.name, this.#scale);
      this.#transformed = new PhysicalAxis(name, scale);
      this.#transformed.#transformed = this;
    }
    return this.#transformed;
  }

  /** An axis of this quantity with stops: a list, `{ start, stop, step }` or `{ map, length }`. */
  discretize(stops: Partial<RangeStops> & BinOptions, options?: BinOptions): RangeAxis<Name>;
  discretize(stops: ListedStops | (MappedStops & BinOptions), options?: BinOptions): DiscreteAxis<Name>;
  discretize(stops: unknown, options?: BinOptions): DiscreteAxis<Name> {
    const common = { ...checkOptions('discretize', options, BIN_OPTIONS), ...this.#scale };
    if (!isPlainObject(stops)) return arrayAxis(this.name, stops as ListedStops, common);
    if ('map' in stops) return mapAxis(this.name, { ...(stops as object as MappedStops), ...common });
    return rangeAxis(this.name, { start: common.min ?? 0, stop: this.max, ...stops, ...common });
  }

  toString(): string {
    const given = Object.entries(this.#scale).filter(([, value]) => value !== null);
    return `physicalAxis(${labelCode(this.name)}${given.length > 0 ? `, ${objectCode(Object.fromEntries(given))}` : ''})`;
  }
}

/** Describes a quantity, which `discretize` turns into an axis. */
export function physicalAxis<const Name extends string>(name: Name, options?: PhysicalOptions): PhysicalAxis<Name> {
  if (typeof name !== 'string') throw new ArgumentError(`physicalAxis takes a name first, not ${describeValue(name)}.`);
  return new PhysicalAxis(name, checkScale(titleOf(name), checkOptions('physicalAxis', options, SCALE_OPTIONS)));
}
