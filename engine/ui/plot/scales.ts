import uPlot from 'uplot';
import { clamp } from '../base/dom.ts';
import { briefly } from '../base/text.ts';
import type { Ruler } from './ruler.ts';
import type { Theme } from './theme.ts';

const CHARACTER_WIDTH = 6.8;
const LONGEST_TICK = 16;
const MANY_LABELS = 30;
/** Ticks are chosen before the axes are measured. */
const ROOM_FOR_AXES = 60;
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 6 });

/** The least and greatest of some values that a scale can show. With none, they are the wrong way round. */
export function extentOf(lists: readonly ArrayLike<number>[], isLog = false): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!Number.isFinite(value) || (isLog && value <= 0)) continue;
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  return [least, most];
}

/** Round ends around an extent. */
export function roundedOut([least, most]: [number, number], isLog: boolean): [number, number] {
  if (least > most) return isLog ? [1, 10] : [0, 1];
  if (isLog) return [10 ** Math.floor(Math.log10(least)), 10 ** Math.floor(Math.log10(most) + 1)];
  const startsNearZero = least > 0 && least < most / 4;
  return uPlot.rangeNum(startsNearZero ? 0 : least, most, 0.05, true) as [number, number];
}

/** Years are no thousands, so only larger numbers are shortened. */
function numberTicks(values: readonly (number | null)[], isUnsigned: boolean): string[] {
  const [least, most] = extentOf([values.map((value) => Math.abs(value ?? Number.NaN))]);
  const isLarge = most >= 1e4 && most < 1e15 && least >= 0;
  return values.map((value) => {
    if (value === null) return '';
    const shown = isUnsigned ? Math.abs(value) : value;
    return isLarge && Math.abs(value) >= 1000 ? COMPACT.format(shown) : briefly(shown);
  });
}

/** A logarithmic scale has ticks between its powers of ten, which would crowd the grid. */
const onlyLabelled = (plot: uPlot, ticks: number[]): (number | null)[] =>
  ticks.map((tick) => (plot.scales.y.distr !== 3 || /^1e/.test(tick.toExponential(0)) ? tick : null));

const shortened = (text: string): string => (text.length > LONGEST_TICK ? `${text.slice(0, LONGEST_TICK - 1)}…` : text);

/** The least of 1, 2, 5, 10, 20... that is no less than a number. */
function roundStep(least: number): number {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= least) ?? 10);
}

/** The places and texts of ticks: round values along many evenly spaced numbers, and else every nth label. */
function labelTicks({ places, ends, textAt }: Ruler, pixels: number, isUpright: boolean): Map<number, string> {
  const textOf = (place: number): string => shortened(tickText(textAt(place)));
  if (ends && places.length > MANY_LABELS) {
    const [first, last] = ends;
    const spacing = (last - first) / (places.length - 1);
    const step = roundStep(Math.max(spacing, ((last - first) * (isUpright ? 32 : 60)) / Math.max(1, pixels)));
    const start = Math.ceil((first - spacing / 2) / step);
    const values = Array.from(
      { length: Math.floor((last + spacing / 2) / step) - start + 1 },
      (_, i) => (start + i) * step,
    );
    return new Map(numberTicks(values, false).map((text, i) => [(values[i] - first) / spacing, text]));
  }
  const longest = Math.max(...[0, 0.3, 0.5, 0.7, 1].map((at) => textOf(Math.floor(at * (places.length - 1))).length));
  const room = (isUpright ? 4 : longest * CHARACTER_WIDTH) + (places.length > MANY_LABELS ? 28 : 10);
  const step = roundStep(Math.max(1, (places.length * room) / Math.max(1, pixels)));
  return new Map(places.filter((place) => place % step === 0).map((place) => [place, textOf(place)]));
}

export interface AxisSpec {
  readonly label: string;
  readonly isUpright: boolean;
  /** The ruler as it is now, since a live plot's changes. The scale of values has none. */
  readonly ruler?: () => Ruler;
  readonly hasGrid: boolean;
  /** Both directions count up from zero, as in a pyramid. */
  readonly isUnsigned?: boolean;
}

export function axisFor(scale: string, spec: AxisSpec, theme: Theme): uPlot.Axis {
  const { label, isUpright, ruler, hasGrid, isUnsigned = false } = spec;
  const widthOf = (texts: string[] | null): number =>
    clamp(Math.max(0, ...(texts ?? []).map((text) => text.length)), 3, LONGEST_TICK) * CHARACTER_WIDTH + 12;
  const common: uPlot.Axis = {
    scale,
    side: isUpright ? 3 : 2,
    stroke: theme.muted,
    font: `11.5px ${theme.font}`,
    ...(label && { label, labelFont: `500 12px ${theme.font}`, labelSize: 18 }),
    gap: 3,
    size: isUpright ? (_, texts) => Math.ceil(widthOf(texts)) : 24,
    space: isUpright ? 28 : 64,
    grid: { show: hasGrid, stroke: theme.faint, width: 1, filter: onlyLabelled },
    ticks: { stroke: theme.faint, width: 1, size: 4 },
  };
  if (ruler?.().kind === 'dates') return { ...common, size: 38 };
  if (ruler?.().kind !== 'labels') return { ...common, values: (_, ticks) => numberTicks(ticks, isUnsigned) };
  let ticks = new Map<number, string>();
  const splits = ({ width, height }: uPlot): number[] => {
    ticks = labelTicks(ruler(), (isUpright ? height : width) - ROOM_FOR_AXES, isUpright);
    return [...ticks.keys()];
  };
  return { ...common, splits, values: () => [...ticks.values()] };
}

const tickText = (text: string): string => (/^-?\d*\.\d{7,}$/.test(text) ? briefly(Number(text)) : text);
