import { ArgumentError, quote } from '../../errors/index.ts';
import { labelCode } from '../label.ts';
import { Printable } from '../printable.ts';

/** A symbol, a name, and a size. The sizes are relative to the first unit of the dimension. */
type Row = readonly [symbol: string, name: string, size: number];

const DAY = 86400;

const PREFIXES: readonly Row[] = [
  ['', '', 1],
  ['p', 'pico', 1e-12],
  ['n', 'nano', 1e-9],
  ['u', 'micro', 1e-6],
  ['µ', 'micro', 1e-6],
  ['μ', 'micro', 1e-6],
  ['m', 'milli', 1e-3],
  ['c', 'centi', 1e-2],
  ['k', 'kilo', 1e3],
  ['M', 'mega', 1e6],
  ['G', 'giga', 1e9],
];

/** One list for each dimension. Its units of size 1 take prefixes. The year is the Julian one. */
const DIMENSIONS: readonly (readonly Row[])[] = [
  [
    ['s', 'second', 1],
    ['min', 'minute', 60],
    ['h', 'hour', 3600],
    ['d', 'day', DAY],
    ['wk', 'week', 7 * DAY],
    ['mo', 'month', (365.25 / 12) * DAY],
    ['yr', 'year', 365.25 * DAY],
  ],
  [
    ['m', 'metre', 1],
    ['m', 'meter', 1],
  ],
  [['g', 'gram', 1]],
  [['Hz', 'hertz', 1]],
  [['V', 'volt', 1]],
  [['A', 'ampere', 1]],
  [
    ['L', 'litre', 1],
    ['l', 'liter', 1],
  ],
  [['mol', 'mole', 1]],
  [
    ['rad', 'radian', 1],
    ['deg', 'degree', Math.PI / 180],
  ],
];

function lookUp(unit: string): { dimension: unknown; size: number } {
  for (const dimension of DIMENSIONS) {
    for (const [symbol, name, size] of dimension) {
      const prefix = (size === 1 ? PREFIXES : PREFIXES.slice(0, 1)).find(([short, long]) =>
        [short + symbol, long + name, `${long + name}s`].includes(unit),
      );
      if (prefix) return { dimension, size: size * prefix[2] };
    }
  }
  return { dimension: unit, size: 1 };
}

/** A value in another unit, or `undefined` if the two measure different things. */
export function convertUnit(value: number, from: string, to: string | null): number | undefined {
  if (from === to) return value;
  if (to === null) return undefined;
  const [source, target] = [lookUp(from), lookUp(to)];
  if (source.dimension !== target.dimension) return undefined;
  // Ratios such as 1000 are exact where their inverses are not.
  const ratio = (a: number, b: number): number => Number((a / b).toPrecision(15));
  return source.size < target.size ? value / ratio(target.size, source.size) : value * ratio(source.size, target.size);
}

/** A number with a unit, made by `quantity`. */
export class Quantity extends Printable {
  readonly value: number;
  readonly unit: string;

  constructor(value: number, unit: string) {
    super();
    if (typeof value !== 'number' || Number.isNaN(value) || typeof unit !== 'string') {
      throw new ArgumentError(
        `quantity takes a number and the name of a unit, not ${quote(value)} and ${quote(unit)}.`,
      );
    }
    this.value = value;
    this.unit = unit;
  }

  /** The same quantity in another unit of its dimension. */
  to(unit: string): Quantity {
    return new Quantity(magnitude(this, unit, 'the result'), unit);
  }

  toString(): string {
    return `quantity(${this.value}, ${labelCode(this.unit)})`;
  }
}

/** A number with a unit, which an axis converts to its own: `quantity(400, 'ms')`. An unknown unit matches only itself. */
export function quantity(value: number, unit: string): Quantity {
  return new Quantity(value, unit);
}

/** A bare number, which is in the unit of the axis, or a quantity. */
export type Amount = number | Quantity;

/** An amount as a number of `unit`, the unit of `owner`. */
export function magnitude(amount: unknown, unit: string | null, owner: string): number {
  if (typeof amount === 'number' && !Number.isNaN(amount)) return amount;
  if (!(amount instanceof Quantity))
    throw new ArgumentError(`Expected a number or a quantity for ${owner}, not ${quote(amount)}.`);
  const converted = convertUnit(amount.value, amount.unit, unit);
  if (converted !== undefined) return converted;
  const wanted = unit === null ? 'has no unit' : `is in ${quote(unit)}`;
  throw new ArgumentError(`Can't convert ${amount.value} ${amount.unit}: ${owner} ${wanted}.`);
}
