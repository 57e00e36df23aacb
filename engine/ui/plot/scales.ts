import uPlot from 'uplot';
import { clamp } from '../base/dom.ts';
import { briefly } from '../base/text.ts';
import type { Ruler } from './ruler.ts';
import type { Theme } from './theme.ts';

const CHARACTER_WIDTH = 6.8;
const LONGEST_TICK = 16;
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

const shortened = (text: string): string => (text.length > LONGEST_TICK ? `${text.slice(0, LONGEST_TICK - 1)}…` : text);

/** Every nth label, for the least round n that leaves each its room. */
function labelTicks({ places, textAt }: Ruler, pixels: number, isUpright: boolean): number[] {
  const sample = [0, 0.3, 0.5, 0.7, 1].map((share) => shortened(textAt(Math.floor(share * (places.length - 1)))));
  const longest = Math.max(...sample.map((text) => text.length));
  const room = isUpright ? (places.length > 40 ? 36 : 14) : longest * CHARACTER_WIDTH + (places.length > 40 ? 36 : 8);
  const least = Math.max(1, (places.length * room) / Math.max(1, pixels));
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= least) ?? 10);
  return places.filter((place) => place % step === 0);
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
    space: isUpright ? 36 : 64,
    grid: { show: hasGrid, stroke: theme.faint, width: 1 },
    ticks: { stroke: theme.faint, width: 1, size: 4 },
  };
  if (ruler?.().kind === 'dates') return { ...common, size: 38 };
  if (ruler?.().kind !== 'labels') return { ...common, values: (_, ticks) => numberTicks(ticks, isUnsigned) };
  return {
    ...common,
    splits: ({ bbox }) => labelTicks(ruler(), (isUpright ? bbox.height : bbox.width) / uPlot.pxRatio, isUpright),
    values: (_, ticks) => ticks.map((tick) => shortened(tickText(ruler().textAt(tick)))),
  };
}

const tickText = (text: string): string => (/^-?\d*\.\d{7,}$/.test(text) ? briefly(Number(text)) : text);
