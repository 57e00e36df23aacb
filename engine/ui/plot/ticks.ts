import { abbreviate } from '../base/abbreviate.ts';
import { toDigits } from '../base/text.ts';
import type { Ruler, Values } from './ruler.ts';

/** The texts of an axis's ticks, by their places. */
export type Ticks = Map<number, string>;
export type Range = readonly [number, number];

/** The room that an axis has, in CSS pixels. */
export interface Room {
  readonly length: number;
  /** How wide the texts of an upright axis may be. */
  readonly breadth: number;
  readonly isUpright: boolean;
}

export const CHARACTER_WIDTH = 7;
export const LINE_HEIGHT = 16;
const MANY_LABELS = 30;
/** Long labels are cut down to this many characters before any is left out. */
const SHORTEST_LABEL = 14;
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 15 });

/** The least of 1, 2, 5, 10, 20... that is no less than a number. */
export function roundStep(least: number): number {
  const exponent = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => Number(`${factor}e${exponent}`)).find((step) => step >= least) ?? least;
}

function multiplesIn([least, most]: Range, step: number, origin = 0): number[] {
  const first = Math.ceil((least - origin) / step - 1e-9);
  const count = Math.floor((most - origin) / step + 1e-9) - first + 1;
  return Array.from({ length: count < 1000 ? count : 0 }, (_, i) => origin + (first + i) * step);
}

/** The least stretch of a range that one tick needs. */
const stretchOf = ([least, most]: Range, pixels: number, { length }: Room): number =>
  (most / Math.max(pixels, length) - least / Math.max(pixels, length)) * pixels;

const longestOf = (texts: Iterable<string>): number => Math.max(0, ...[...texts].map(({ length }) => length));

/** Years are no thousands, so only larger numbers are shortened, and only where that leaves few digits. */
function textsOf(values: readonly number[]): string[] {
  const plain = values.map((value) => toDigits(value, 15));
  const largest = Math.max(...values.map(Math.abs));
  if (largest >= 1e15) return values.map((value, i) => (Math.abs(value) < 1e4 ? plain[i] : value.toExponential()));
  if (largest < 1e4) return plain;
  const compact = values.map((value, i) => (Math.abs(value) < 1000 ? plain[i] : COMPACT.format(value)));
  return compact.some((text) => /\.\d{3}/.test(text)) ? plain : compact;
}

/** Round numbers. An axis of whole numbers, such as years, gets whole ticks. */
export function numberTicks(range: Range, room: Room, { isWhole = false, isUnsigned = false } = {}): Ticks {
  const ticksAt = (pixels: number): Ticks => {
    const step = roundStep(Math.max(Number(isWhole), stretchOf(range, pixels, room)));
    const values = multiplesIn(range, step).map((value) => Number(value.toPrecision(15)));
    return new Map(textsOf(isUnsigned ? values.map(Math.abs) : values).map((text, i) => [values[i], text]));
  };
  if (room.isUpright) return ticksAt(28);
  const usual = Math.min(60, room.length / 6);
  return ticksAt(Math.max(usual, longestOf(ticksAt(usual).values()) * CHARACTER_WIDTH + 14));
}

/** Powers of ten, with 2 and 5 between them where there is room. */
export function logTicks(range: Range, room: Room): Ticks {
  const exponents = [Math.log10(range[0]), Math.log10(range[1])] as const;
  const decades = stretchOf(exponents, room.isUpright ? 24 : 56, room);
  const factors = decades < 0.3 ? [1, 2, 5] : [1];
  const values = multiplesIn([Math.floor(exponents[0]), exponents[1]], roundStep(Math.max(1, decades)))
    .flatMap((exponent) => factors.map((factor) => Number(`${factor}e${exponent}`)))
    .filter((value) => value >= range[0] * (1 - 1e-9) && value <= range[1] * (1 + 1e-9));
  if (values.length < 2 && decades < 1) return numberTicks(range, room);
  return new Map(textsOf(values).map((text, i) => [values[i], text]));
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const MONTH = 30.4375 * DAY;
const MONDAY = 4 * DAY;
const CLOCK_STEPS = [
  ...[1, 10, 100, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 15, 30].map((count) => count * unit)),
  ...[1, 3, 6, 12, 24, 48, 168, 336].map((hours) => hours * HOUR),
];
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** The longest of a year, a month and a day at whose starts all the dates lie. No tick falls between such dates. */
function grainOf(dates: readonly number[]): number {
  if (!dates.every((date) => date % DAY === 0)) return 0;
  if (!dates.every((date) => new Date(date).getUTCDate() === 1)) return DAY;
  return dates.every((date) => new Date(date).getUTCMonth() === 0) ? 12 * MONTH : MONTH;
}

/** Round dates in UTC. A second line gives the year, or the day, wherever that changes. */
export function dateTicks(range: Range, room: Room, dates: readonly number[]): Ticks {
  const least = Math.max(grainOf(dates), stretchOf(range, room.isUpright ? 32 : Math.min(60, room.length / 5), room));
  const clock = CLOCK_STEPS.find((step) => step >= least);
  const months = [1, 2, 3, 6, 12].find((count) => count * MONTH >= least) ?? 12 * roundStep(least / MONTH / 12);
  const [first, last] = range.map((end) => 12 * new Date(end).getUTCFullYear() + new Date(end).getUTCMonth());
  const places = clock
    ? multiplesIn(range, clock, MONDAY)
    : multiplesIn([first, last], months).map((month) => new Date(0).setUTCFullYear(0, month));
  const lines = (date: Date): string[] => {
    const [year, month] = [String(date.getUTCFullYear()), MONTHS[date.getUTCMonth()]];
    if (!clock) return months < 12 ? [month, year] : [year];
    const day = `${date.getUTCDate()} ${month}`;
    if (clock >= DAY) return [day, year];
    return [date.toISOString().slice(clock < SECOND ? -10 : -13, clock < SECOND ? -1 : clock < MINUTE ? -5 : -8), day];
  };
  const inside = places.filter((place) => place >= range[0]);
  const texts = inside.map((place) => lines(new Date(place)));
  const textAt = (i: number): string =>
    room.isUpright ? texts[i].join(' ') : texts[i][1] === texts[i - 1]?.[1] ? texts[i][0] : texts[i].join('\n');
  return new Map(inside.map((place, i) => [place, textAt(i)]));
}

const valueTicks = ({ kind, places }: Values, range: Range, room: Room): Ticks =>
  kind === 'dates'
    ? dateTicks(range, room, places)
    : numberTicks(range, room, { isWhole: places.length > 1 && places.every(Number.isInteger) });

/** Round values along many evenly spaced numbers or dates, and else every nth label. */
function labelTicks({ places, even, textAt }: Ruler, room: Room): Ticks {
  const count = places.length;
  if (even && count > MANY_LABELS) {
    const [first, last] = [even.places[0], even.places[even.places.length - 1]];
    const spacing = (last - first) / (count - 1);
    const ticks = valueTicks(even, [first - spacing / 2, last + spacing / 2], room);
    return new Map([...ticks].map(([value, text]) => [(value - first) / spacing, text]));
  }
  const longest = longestOf([0, 0.3, 0.5, 0.7, 1].map((share) => textAt(Math.floor(share * (count - 1)))));
  const gap = count > MANY_LABELS && !room.isUpright ? 28 : 10;
  const needed = room.isUpright ? LINE_HEIGHT - 2 : Math.min(longest, SHORTEST_LABEL) * CHARACTER_WIDTH + gap;
  const step = roundStep(Math.max(1, (count * needed) / Math.max(1, room.length)));
  const shown = places.filter((place) => place % step === 0);
  const width = room.isUpright ? room.breadth : (room.length * Math.min(step, count)) / count - 6;
  const most = Math.max(Math.min(longest, SHORTEST_LABEL), Math.floor(width / CHARACTER_WIDTH));
  return new Map(abbreviate(shown.map(textAt), most).map((text, i) => [shown[i], text]));
}

export function rulerTicks(ruler: Ruler, range: Range, room: Room): Ticks {
  return ruler.kind === 'labels' ? labelTicks(ruler, room) : valueTicks({ ...ruler, kind: ruler.kind }, range, room);
}
