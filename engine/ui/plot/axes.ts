import type uPlot from 'uplot';
import type { Theme } from './theme.ts';
import { CHARACTER_WIDTH, LINE_HEIGHT, type Range, type Room, type Ticks } from './ticks.ts';

/** uPlot scales a font to the screen by the digits before `px`, so a size must be whole. */
export const FONT_SIZE = 12;
/** Ticks are chosen before the axes are measured. */
const ROOM_FOR_AXES = 60;
/** The most of a plot's width that the labels beside it take. */
const LABELS_SHARE = 0.42;

export interface AxisSpec {
  readonly label: string;
  readonly isUpright: boolean;
  readonly hasGrid: boolean;
  ticks(range: Range, room: Room): Ticks;
}

/** An axis whose ticks are all chosen here, since uPlot knows nothing of labels, whole years or very large values. */
export function axisFor(scale: 'x' | 'y', { label, isUpright, hasGrid, ticks }: AxisSpec, theme: Theme): uPlot.Axis {
  let texts: string[] = [];
  const splits = ({ width, height, axes }: uPlot, _: number, least: number, most: number): number[] => {
    // `_size` is what the upright axis was last measured at.
    const beside = Math.max(...axes.map((axis) => (axis.side === 3 && (axis as { _size?: number })._size) || 0));
    const length = isUpright ? height - ROOM_FOR_AXES : width - Math.max(ROOM_FOR_AXES, beside + 32);
    const found = ticks([least, most], { length, breadth: width * LABELS_SHARE, isUpright });
    texts = [...found.values()];
    return [...found.keys()];
  };
  const font = `${FONT_SIZE}px ${theme.font}`;
  const size = ({ ctx }: uPlot): number => {
    if (!isUpright) return texts.some((text) => text.includes('\n')) ? 24 + LINE_HEIGHT : 24;
    ctx.save();
    ctx.font = font;
    const widest = Math.max(3 * CHARACTER_WIDTH, ...texts.map((text) => ctx.measureText(text).width));
    ctx.restore();
    // In steps, so that a live plot doesn't twitch as its ticks change.
    return CHARACTER_WIDTH * Math.ceil(widest / CHARACTER_WIDTH) + 12;
  };
  const all = (_: uPlot, places: number[]): number[] => places;
  return {
    scale,
    side: isUpright ? 3 : 2,
    stroke: theme.muted,
    font,
    ...(label && { label, labelFont: `500 ${font}`, labelSize: 18 }),
    gap: 3,
    lineGap: LINE_HEIGHT / FONT_SIZE,
    size,
    // uPlot draws no axis for which it finds no increment.
    incrs: [Infinity],
    splits,
    filter: all,
    values: () => texts,
    grid: { show: hasGrid, stroke: theme.faint, width: 1, filter: all },
    ticks: { stroke: theme.faint, width: 1, size: 4, filter: all },
  };
}
