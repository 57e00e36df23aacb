import {
  argsort,
  broadcast,
  cast,
  gather,
  literal,
  map,
  type Node,
  positionsAlong,
  range,
  reshape,
  scan,
  scatter,
  slice,
  transpose,
} from '../../graph/index.ts';
import { keepWhere } from '../aggregate/cells.ts';
import type { Windows } from './windows.ts';

/** Blocks overlap by a window. Longer ones overlap less, but each doubling takes another pass. */
const WINDOWS_IN_A_BLOCK = 3;

const int = (value: number): Node => literal(value, 'int32');

/** The median of each window, which has `count` values that aren't NaN. */
export function medianOf(windows: Windows, count: Node): Node {
  const half = map('mul', map('maximum', map('sub', count, literal(1, count.dtype)), literal(0, count.dtype)), 0.5);
  const ranks = [map('floor', half), map('ceil', half)].map((rank) => cast(rank, 'int32'));
  const [below, above] = (windows.isShort ? byExchanges : byWavelets)(windows, ranks);
  return map('where', map('eq', below, above), below, map('add', map('mul', below, 0.5), map('mul', above, 0.5)));
}

/** Sorts each window by a fixed network of exchanges between neighbours, which makes one kernel with no branch. */
function byExchanges(windows: Windows, ranks: readonly Node[]): Node[] {
  const sorted = windows.members().map((x) => keepWhere(map('not', map('isnan', x)), x, Infinity));
  for (const round of range(sorted.length)) {
    for (let i = round % 2; i + 1 < sorted.length; i += 2) {
      const [a, b] = sorted.slice(i, i + 2);
      const isTurned = map('lt', b, a);
      sorted.splice(i, 2, map('where', isTurned, b, a), map('where', isTurned, a, b));
    }
  }
  const lowerHalf = sorted.slice(0, Math.floor(sorted.length / 2) + 1);
  return ranks.map((rank) => lowerHalf.reduce((found, x, i) => map('where', map('eq', rank, int(i)), x, found)));
}

/** Sorts overlapping blocks once, so that no window is ever laid out: the cost grows as the logarithm of the width. */
function byWavelets({ padded, at, length, width }: Windows, ranks: readonly Node[]): Node[] {
  const size = 2 ** Math.ceil(Math.log2(Math.min(WINDOWS_IN_A_BLOCK * width, length + width - 1)));
  const perBlock = Math.min(length, size - width + 1);
  const count = Math.ceil(length / perBlock);
  const last = padded.shape.length;
  const axes = [...range(last).toSpliced(at, 1), at];
  const along = (extent: number, axis: number): Node => positionsAlong(extent, axis, last + 1);
  const starts = map('mul', along(count, last - 1), int(perBlock));
  const inBlocks = (x: Node, extent: number): Node => {
    const lines = transpose(x, axes);
    const positions = map('minimum', map('add', starts, along(extent, last)), int(x.shape[at] - 1));
    return gather(reshape(lines, lines.shape.toSpliced(-1, 0, 1)), last, positions);
  };

  const blocks = inBlocks(padded, size);
  const order = argsort(blocks, last);
  const levels = levelsOf(scatter(broadcast(along(size, last), order.shape), last, order, size));
  return ranks.map((rank) => {
    const from = along(perBlock, last);
    const found = selected(levels, from, map('add', from, int(width)), inBlocks(rank, perBlock));
    const values = gather(blocks, last, gather(order, last, found));
    const lines = slice(reshape(values, [...values.shape.slice(0, -2), count * perBlock]), last - 1, 0, length);
    return transpose(
      lines,
      range(last).map((axis) => axes.indexOf(axis)),
    );
  });
}

/** One bit of the numbers in each row: how many of them lack it, up to and including each place. */
interface Level {
  readonly bit: number;
  readonly lacking: Node;
}

/**
 * The wavelet matrix (Claude and Navarro, 2012) of rows that each hold the numbers below their length, a power of two.
 * From the highest bit down, the half of the numbers that lack the bit move to the front, in order.
 */
function levelsOf(rows: Node): Level[] {
  const [last, size] = [rows.shape.length - 1, rows.shape[rows.shape.length - 1]];
  const levels: Level[] = [];
  for (let bit = size / 2, numbers = rows; bit >= 1; bit /= 2) {
    const lacks = map('eq', map('and', numbers, int(bit)), int(0));
    const lacking = scan('sum', cast(lacks, 'int32'), last);
    const behind = map('sub', map('add', positionsAlong(size, last, last + 1), int(size / 2)), lacking);
    numbers = scatter(numbers, last, map('where', lacks, map('sub', lacking, int(1)), behind), size);
    levels.push({ bit, lacking });
  }
  return levels;
}

/** Among a row's numbers from place `start` up to `end`, the one of a given rank. Each level gives one of its bits. */
function selected(levels: readonly Level[], start: Node, end: Node, wanted: Node): Node {
  const half = int(levels[0].bit);
  let [from, to, rank, number] = [start, end, wanted, int(0)];
  for (const { bit, lacking } of levels) {
    const before = (place: Node): Node => {
      const previous = map('maximum', map('sub', place, int(1)), int(0));
      return map('minimum', gather(lacking, lacking.shape.length - 1, previous), place);
    };
    const [first, final] = [before(from), before(to)];
    const fewer = map('sub', final, first);
    const lacks = map('lt', rank, fewer);
    const moved = (place: Node, front: Node): Node =>
      map('where', lacks, front, map('sub', map('add', half, place), front));
    [from, to] = [moved(from, first), moved(to, final)];
    rank = map('where', lacks, rank, map('sub', rank, fewer));
    number = map('add', number, map('where', lacks, int(0), int(bit)));
  }
  return number;
}
