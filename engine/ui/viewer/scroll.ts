import { clamp } from '../base/dom.ts';

/** Browsers clip taller elements, Firefox at 17 million pixels, and round scroll positions well before that. */
const MOST_PIXELS = 6e6;
/** This much at each end scrolls one to one, so that the bar and the content reach their ends together. */
const MARGIN = 5e4;
/** A wheel or a finger moves less than this between two events, and dragging a squeezed scroll bar moves more. */
const LONGEST_GLIDE = 2000;

/**
 * One direction of a scroll bar whose content may be longer than an element can be. A jump of the bar goes to the same
 * share of the content, while a small move goes by as many pixels as it would anywhere else.
 */
export class Scroll {
  /** How many pixels of content are out of sight before the first that shows. */
  offset = 0;
  /** Where the browser's bar was last known to be. */
  #position = 0;
  #range = 0;

  /** How far the bar can move. */
  get barRange(): number {
    return Math.min(this.#range, MOST_PIXELS);
  }

  resize(content: number, view: number): void {
    this.#range = Math.max(0, content - view);
    this.offset = clamp(this.offset, 0, this.#range);
  }

  /** Follows the bar to where the user has put it. */
  follow(position: number): void {
    const move = position - this.#position;
    if (Math.abs(move) < 1) return;
    const glides = Math.abs(move) < LONGEST_GLIDE && position > 0 && position < this.barRange - 1;
    const offset = glides ? this.offset + move : rescale(position, this.barRange, this.#range);
    this.offset = clamp(offset, 0, this.#range);
    this.#position = position;
  }

  /** Scrolls no further than it takes to show some pixels of the content. */
  reveal(start: number, length: number, view: number): void {
    this.offset = clamp(Math.min(start, Math.max(this.offset, start + length - view)), 0, this.#range);
  }

  /** Where the bar belongs. The caller puts it there. */
  settle(): number {
    this.#position = Math.round(rescale(this.offset, this.#range, this.barRange));
    return this.#position;
  }
}

function rescale(at: number, from: number, to: number): number {
  if (from === to || at <= MARGIN) return at;
  if (at >= from - MARGIN) return to - (from - at);
  return MARGIN + ((at - MARGIN) * (to - 2 * MARGIN)) / (from - 2 * MARGIN);
}
