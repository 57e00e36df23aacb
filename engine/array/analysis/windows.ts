// Statistics of moving windows, at a cost that hardly depends on their width.
import {
  broadcast,
  cast,
  concat,
  filled,
  gather,
  literal,
  map,
  type Node,
  positionsAlong,
  range,
  reduce,
  reshape,
  reverse,
  scan,
  slice,
} from '../../graph/index.ts';
import { keepWhere, restoreAxes } from '../aggregate/cells.ts';

/** Up to here, one kernel that reads each window whole is quicker than the passes that share work between windows. */
const SHORT_WINDOW = 8;

const isKnown = (x: Node): Node => map('not', map('isnan', x));
const known = (x: Node, otherwise: number): Node => keepWhere(isKnown(x), x, otherwise);
const ones = (x: Node): Node => cast(isKnown(x), x.dtype);
const square = (x: Node): Node => map('mul', x, x);
const total = (terms: readonly Node[]): Node => terms.reduce((a, b) => map('add', a, b));

/** The two parts of a window that lies across two blocks. */
type Side = 'tail' | 'head';

/**
 * The windows of `width` floats along axis `at`, in which NaN is left out.
 *
 * Long ones go by van Herk's method: cut into blocks as wide as a window, each window is the tail of one block and the
 * head of the next. Unlike differences of a running total, nothing cancels, and an infinity stays in its own windows.
 */
export class Windows {
  readonly at: number;
  readonly length: number;
  readonly width: number;
  readonly isShort: boolean;
  /** The values with NaN on both sides, so that window `i` starts at position `i`. */
  readonly padded: Node;

  constructor(x: Node, at: number, window: number, center: boolean) {
    const length = x.shape[at];
    // A window that reaches past an end holds nothing more.
    const [before, after] = center ? [Math.floor(window / 2), Math.ceil(window / 2) - 1] : [window - 1, 0];
    const lead = Math.min(before, length - 1);
    this.at = at;
    this.length = length;
    this.width = lead + 1 + Math.min(after, length - 1);
    this.isShort = this.width <= SHORT_WINDOW;
    const all = this.isShort ? length + this.width - 1 : (Math.ceil(length / this.width) + 1) * this.width;
    const margin = (count: number): Node => filled(x.shape.with(at, count), NaN, x.dtype);
    this.padded = concat([margin(lead), x, margin(all - lead - length)], at);
  }

  /** For each place in a window, the value there of every window. */
  members(): Node[] {
    return range(this.width).map((start) => slice(this.padded, this.at, start, this.length));
  }

  count(): Node {
    if (this.isShort) return total(this.members().map(ones));
    // Whole numbers cancel exactly, so one running total serves.
    const each = cast(isKnown(this.padded), 'int32');
    const running = scan('sum', each, this.at);
    const from = (x: Node, start: number): Node => slice(x, this.at, start, this.length);
    const later = map('sub', from(running, this.width - 1), from(running, 0));
    return cast(map('add', from(each, 0), later), this.padded.dtype);
  }

  sum(): Node {
    if (this.isShort) return total(this.members().map((x) => known(x, 0)));
    const values = known(this.#blocks(), 0);
    return total([this.#sumOf('tail', values), this.#sumOf('head', values)]);
  }

  /** An extreme may count a value twice, so a window is two overlapping ones, and their width doubles in each pass. */
  extreme(op: 'minimum' | 'maximum'): Node {
    let spans = known(this.padded, op === 'minimum' ? Infinity : -Infinity);
    for (let span = 1; span < this.width; span *= 2) {
      const shift = Math.min(span, this.width - span);
      const count = spans.shape[this.at] - shift;
      spans = map(op, slice(spans, this.at, 0, count), slice(spans, this.at, shift, count));
    }
    return slice(spans, this.at, 0, this.length);
  }

  /** The sum of the squared deviations from the mean. Tail and head are joined as by Chan, Golub and LeVeque (1979). */
  squares(): Node {
    if (this.isShort) {
      const mean = map('div', this.sum(), this.#atLeastOne(this.count()));
      return total(this.members().map((x) => square(keepWhere(isKnown(x), map('sub', x, mean), 0))));
    }
    const [tail, head] = [this.#momentsOf('tail'), this.#momentsOf('head')];
    const gap = map('add', map('sub', tail.centre, head.centre), map('sub', tail.offset, head.offset));
    const pairs = map('mul', tail.count, head.count);
    const weight = map('div', pairs, this.#atLeastOne(map('add', tail.count, head.count)));
    const between = map('mul', square(keepWhere(map('gt', pairs, this.#zero), gap, 0)), weight);
    return map('maximum', total([tail.squares, head.squares, between]), this.#zero);
  }

  /**
   * Values are measured from the last known one of their block for a tail, and from the first for a head. That `centre` is
   * in the part unless it is empty, so a sum of squares cancels little. The part's mean lies `offset` from it.
   */
  #momentsOf(side: Side): { count: Node; centre: Node; offset: Node; squares: Node } {
    const [blocks, within] = [this.#blocks(), this.at + 1];
    const places = keepWhere(isKnown(blocks), this.#places(), side === 'tail' ? 0 : this.width - 1);
    const centres = gather(
      blocks,
      within,
      restoreAxes(reduce(side === 'tail' ? 'max' : 'min', places, [within]), [within]),
    );
    const deviations = keepWhere(isKnown(blocks), map('sub', blocks, centres), 0);
    const [count, first] = [this.#sumOf(side, ones(blocks)), this.#sumOf(side, deviations)];
    const offset = map('div', first, this.#atLeastOne(count));
    const squares = map('sub', this.#sumOf(side, square(deviations)), map('mul', first, offset));
    return { count, centre: this.#byWindow(side, broadcast(centres, blocks.shape)), offset, squares };
  }

  #sumOf(side: Side, blocks: Node): Node {
    const within = this.at + 1;
    if (side === 'tail') return this.#byWindow(side, reverse(scan('sum', reverse(blocks, within), within), within));
    // A window that is a whole block is all tail.
    const isPart = map('lt', this.#places(), literal(this.width - 1, 'int32'));
    return this.#byWindow(side, keepWhere(isPart, scan('sum', blocks, within), 0));
  }

  /** What the blocks hold where each window's tail starts, or where its head ends. */
  #byWindow(side: Side, blocks: Node): Node {
    return slice(reshape(blocks, this.padded.shape), this.at, side === 'tail' ? 0 : this.width - 1, this.length);
  }

  #blocks(): Node {
    const { shape } = this.padded;
    return reshape(this.padded, shape.toSpliced(this.at, 1, shape[this.at] / this.width, this.width));
  }

  #places(): Node {
    return positionsAlong(this.width, this.at + 1, this.padded.shape.length + 1);
  }

  #atLeastOne(count: Node): Node {
    return map('maximum', count, literal(1, count.dtype));
  }

  get #zero(): Node {
    return literal(0, this.padded.dtype);
  }
}
