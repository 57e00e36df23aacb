import { ArgumentError, AxisError, LimitError, quote } from '../../errors/index.ts';
import { checkListable } from '../positions.ts';
import { scalarFormula } from './scalar-formula.ts';
import type { Scale } from './scale.ts';
import { Stops, snap } from './stops.ts';

export interface Common extends Scale {
  readonly align: 'centers' | 'edges';
  readonly binRef: 'self' | 'transformed';
  readonly padLeft: number;
  readonly padRight: number;
}

export interface RangeSpec extends Common {
  readonly kind: 'range';
  readonly start: number;
  readonly step: number;
  readonly length: number;
}

/** All that defines a discretised axis but its name, as plain JSON. Lengths leave out the padding. */
export type Spec =
  | RangeSpec
  | (Common & { readonly kind: 'map'; readonly map: string; readonly length: number })
  | (Common & { readonly kind: 'array'; readonly stops: readonly number[] });

export function defaultsOf({ unit, min, max, transform }: Scale): Common {
  return { unit, min, max, transform, align: 'centers', binRef: 'self', padLeft: 0, padRight: 0 };
}

/** The number of stops from `start` to the last one not beyond `stop`. */
export function rangeLength(title: string, start: number, stop: number, step: number): number {
  if (!(step > 0 && stop >= start && Number.isFinite(stop - start + step))) {
    throw new ArgumentError(`The stops of ${title} must increase, but it runs from ${start} to ${stop} by ${step}.`);
  }
  const length = Math.floor(snap((stop - start) / step)) + 1;
  if (Number.isSafeInteger(length)) return length;
  throw new LimitError(`There would be ${length} stops on ${title}; the limit is 2^53.`);
}

/** The stops of an axis, padding included, once they are known to increase and to keep within its limits. */
export function stopsOf(name: string | null, spec: Spec): Stops {
  const stops = listStops(spec);
  const { length, at } = stops;
  const refuse = (reason: string): never => {
    throw new AxisError(`The stops of axis ${quote(name)} ${reason}.`);
  };
  const checkAt = (i: number): void => {
    if (!Number.isFinite(at(i))) refuse(`must be finite numbers, but one is ${at(i)}`);
    if (i > 0 && at(i) <= at(i - 1)) refuse(`must be strictly increasing, but ${at(i)} follows ${at(i - 1)}`);
  };
  if (length === 0) refuse('must be at least one');
  // Even steps can only be lost to rounding, and that happens first at an end.
  if (stops.isEven) for (const i of [0, Math.min(1, length - 1), length - 1]) checkAt(i);
  else for (let i = 0; i < length; i++) checkAt(i);
  const { min, max, padLeft, padRight } = spec;
  if ((min !== null && stops.place(min) > padLeft) || (max !== null && stops.place(max) < length - 1 - padRight)) {
    refuse(`must lie between its min and max, ${min ?? -Infinity} and ${max ?? Infinity}`);
  }
  return stops;
}

function listStops(spec: Spec): Stops {
  if (spec.kind === 'array') return new Stops(spec.stops.length, (position) => spec.stops[position]);
  const { padLeft, padRight } = spec;
  const length = padLeft + spec.length + padRight;
  if (spec.kind === 'range')
    return new Stops(length, (position) => spec.start + (position - padLeft) * spec.step, spec.step);
  const map = scalarFormula(spec.map, 'i');
  const stops = Float64Array.from({ length: checkListable(length) }, (_, position) => map(position - padLeft));
  return new Stops(length, (position) => stops[position]);
}
