import { ArgumentError } from '../../index.ts';

/** A slider for one param. */
export interface SliderSpec {
  /** By default 0, or for a negative value as far below 0 as `max` is above. */
  min?: number;
  /** By default a round number at two to three times the value. */
  max?: number;
  /** By default about a hundredth of the range, and whole for a param that sets a lag. */
  step?: number;
  /** By default the param's name. */
  label?: string;
  unit?: string;
  /** Equal moves multiply the value by equal factors. `min` must be positive. */
  log?: boolean;
}

/** The places of a slider's thumb, and the values that they stand for. */
export interface Track {
  readonly min: number;
  readonly max: number;
  readonly step: number;
  valueAt(place: number): number;
  placeOf(value: number): number;
}

const LOG_STEPS = 200;

const roundUp = (value: number): number => {
  const unit = 10 ** Math.floor(Math.log10(value));
  return Number((unit * ([1, 2, 3, 5].find((factor) => factor * unit >= value) ?? 10)).toPrecision(1));
};

/** The notch nearest to the param's `initial` value stands for exactly that value, so that a reader can come back to it. */
export function trackOf(name: string, initial: number, spec: SliderSpec, isWhole: boolean): Track {
  const { log } = spec;
  const value = Number.isFinite(initial) ? initial : 0;
  const reach = roundUp(2 * Math.abs(value) || 1);
  const least = log ? value / 100 : value < 0 ? -reach : Number(isWhole && value > 0);
  const { min = least, max = log ? value * 100 : reach } = spec;
  if (!(min < max) || (log && min <= 0))
    throw new ArgumentError(`The slider of '${name}' needs ${log ? '0 < ' : ''}min < max, not ${min} and ${max}.`);
  const fine = Number((10 ** Math.floor(Math.log10((max - min) / 100))).toPrecision(1));
  const places = log
    ? { min: 0, max: LOG_STEPS, step: 1 }
    : { min, max, step: spec.step ?? Math.max(Number(isWhole), fine) };
  const placeOf = (at: number): number => (log ? (LOG_STEPS * Math.log(at / min)) / Math.log(max / min) : at);
  const notchOf = (place: number): number => Math.round((place - places.min) / places.step);
  const valueAt = (place: number): number => {
    if (place > places.min && place < places.max && notchOf(place) === notchOf(placeOf(value))) return value;
    const at = log ? Number((min * (max / min) ** (place / LOG_STEPS)).toPrecision(3)) : place;
    return isWhole ? Math.round(at) : at;
  };
  return { ...places, valueAt, placeOf };
}
