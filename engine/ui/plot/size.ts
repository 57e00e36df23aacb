import type { Figure } from './figure.ts';
import { CHARACTER_WIDTH, LINE_HEIGHT } from './ticks.ts';

const HEIGHT = 280;
const TALLEST_FIELD = 520;
const SMALLEST_FIELD = 48;
/** How much more width than height the axes take. */
const AXES_SKEW = 15;
const ROOM_FOR_AXES = 70;
/** Up to this many bars turn on their side to show their labels, each in a row of this height. */
const SIDEWAYS = { most: 60, row: 20 };

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Bars lie on their side when that is asked for, or when only so can their labels be read. */
export function isSideways({ kind, x, options }: Figure, width: number): boolean {
  if (kind !== 'bar' || options.horizontal !== undefined) return kind === 'bar' && Boolean(options.horizontal);
  const count = x.places.length;
  if (x.kind !== 'labels' || x.even || count > SIDEWAYS.most) return false;
  if (count * LINE_HEIGHT + ROOM_FOR_AXES > (options.height ?? Infinity)) return false;
  const longest = Math.max(...x.places.map((place) => x.textAt(place).length));
  return longest > 7 && count * (longest * CHARACTER_WIDTH + 10) > width - ROOM_FOR_AXES;
}

const isSquareField = (figure: Figure): boolean =>
  figure.kind === 'heatmap' && figure.isSquare && figure.x.places.length >= SMALLEST_FIELD;

/** The height that a figure takes where the page sets none. */
export function heightOf(figure: Figure, width: number): number {
  const { height, horizontal } = figure.options;
  if (isSquareField(figure)) return Math.min(width - AXES_SKEW, height ?? TALLEST_FIELD);
  const rows = !horizontal && isSideways(figure, width) ? figure.x.places.length : 0;
  return height ?? Math.max(HEIGHT, rows * SIDEWAYS.row + ROOM_FOR_AXES);
}

/** A figure fills its room, but a square field stays square, allowing for its axes. */
export function sizeIn(figure: Figure, room: Size): Size {
  const side = Math.min(room.width - AXES_SKEW, room.height);
  return isSquareField(figure) ? { width: side + AXES_SKEW, height: side } : room;
}
