import { asRun, listPositions, type Positions, type Run } from '../../axes/index.ts';
import {
  arrange,
  checkSize,
  concat,
  data,
  gather,
  type Node,
  range,
  reshape,
  sizeOf,
  slice,
  take,
} from '../../graph/index.ts';
import type { Cells, Parts } from './cells.ts';

/** The positions of one group along its axis. */
type Segment = Positions | Int32Array;

type Layout = Omit<Cells, 'skipNaN'>;

/** Groups share one kernel until their padding would multiply the work by more than this... */
const MOST_PADDING = 8;
/** ...unless the padded work stays under this many cells anyway. */
const SMALL_WORK = 2 ** 20;

const longestOf = (segments: readonly Segment[]): number =>
  segments.reduce((longest, { length }) => Math.max(longest, length), 0);

/** Aggregates each segment of an axis, which then has one position a segment. */
export function reduceSegments(
  parts: Parts,
  axis: number,
  segments: readonly Segment[],
  aggregate: (layout: Layout) => Parts,
): Parts {
  return new Segmentation(segments, sizeOf(parts[0].shape.with(axis, 1))).reduce(parts, axis, aggregate);
}

/** The tables that lay some segments side by side. Kept, they are made once and reach a device once. */
export class Segmentation {
  readonly #batches: readonly ((parts: Parts, axis: number) => Layout)[];
  /** Where each segment's result lies among those of the batches. */
  readonly #order: Node;

  constructor(segments: readonly Segment[], cellsPerPosition: number) {
    const batches = batchesOf(segments, cellsPerPosition);
    this.#batches = batches.map((batch) => sideBySide(batch.map((i) => segments[i])));
    const places = new Int32Array(segments.length);
    batches.flat().forEach((segment, place) => {
      places[segment] = place;
    });
    this.#order = data(places, [places.length], 'int32');
  }

  reduce(parts: Parts, axis: number, aggregate: (layout: Layout) => Parts): Parts {
    const results = this.#batches.map((layOut) => aggregate(layOut(parts, axis)));
    if (results.length === 1) return results[0];
    const joined = (i: number): Node =>
      concat(
        results.map((result) => result[i]),
        axis,
      );
    return results[0].map((_, i) => take(joined(i), axis, this.#order));
  }
}

/** The segments that go in each kernel: all in one, or by powers of `MOST_PADDING` where their lengths are far apart. */
function batchesOf(segments: readonly Segment[], cellsPerPosition: number): number[][] {
  const padded = segments.length * longestOf(segments);
  const needed = segments.reduce((total, { length }) => total + length, 0);
  if (padded <= MOST_PADDING * needed || padded * Math.max(cellsPerPosition, 1) <= SMALL_WORK)
    return [range(segments.length)];
  const batches: number[][] = [];
  segments.forEach(({ length }, i) => {
    const size = Math.floor(Math.log(length + 1) / Math.log(MOST_PADDING));
    batches[size] ??= [];
    batches[size].push(i);
  });
  return batches.filter(Boolean);
}

function runOf(segment: Segment): Run | undefined {
  if (!(segment instanceof Int32Array)) return asRun(segment);
  const { length } = segment;
  return segment.every((position, i) => position === segment[0] + i)
    ? { start: segment[0] ?? 0, step: 1, length }
    : undefined;
}

const split = (x: Node, axis: number, ...lengths: number[]): Node => reshape(x, x.shape.toSpliced(axis, 1, ...lengths));

/** Gives what replaces an axis by two: the segments, and the positions within each, padded with its first to the longest. */
function sideBySide(segments: readonly Segment[]): (parts: Parts, axis: number) => Layout {
  const [count, width] = [segments.length, longestOf(segments)];
  const isPadded = segments.some(({ length }) => length < width);
  const runs = isPadded ? [] : segments.map(runOf);
  const { start = 0, step = 1 } = runs[0] ?? {};
  if (!isPadded && runs.every((run, i) => run?.step === step && run.start === start + i * width * step)) {
    return inRun({ start, step, length: count * width }, count, width);
  }
  const shape = checkSize([count, width]);
  const positions = new Int32Array(sizeOf(shape));
  const present = new Uint8Array(positions.length);
  segments.forEach((segment, row) => {
    const [first, end] = [row * width, row * width + segment.length];
    positions.set(segment instanceof Int32Array ? segment : listPositions(segment), first);
    positions.fill(positions[first], end, first + width);
    present.fill(1, first, end);
  });
  return inTable(data(positions, shape, 'int32'), isPadded ? data(present, shape, 'bool') : undefined);
}

const inRun =
  ({ start, step, length }: Run, count: number, width: number) =>
  (parts: Parts, axis: number): Layout => ({
    parts: parts.map((part) => split(slice(part, axis, start, length, step), axis, count, width)),
    axes: [axis + 1],
  });

const inTable =
  (positions: Node, present?: Node) =>
  (parts: Parts, axis: number): Layout => {
    const laidOut = (table: Node): Node => arrange(table, parts[0].shape.length + 1, [axis, axis + 1]);
    return {
      parts: parts.map((part) => gather(split(part, axis, part.shape[axis], 1), axis, laidOut(positions))),
      axes: [axis + 1],
      present: present && laidOut(present),
    };
  };
