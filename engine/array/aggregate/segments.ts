import { asRun, type Positions, positionAt } from '../../axes/index.ts';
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
type Segment = Positions;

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
  const batches = batchesOf(segments, sizeOf(parts[0].shape.with(axis, 1)));
  const results = batches.map((batch) =>
    aggregate(
      sideBySide(
        parts,
        axis,
        batch.map((i) => segments[i]),
      ),
    ),
  );
  if (results.length === 1) return results[0];
  const places = new Int32Array(segments.length);
  batches.flat().forEach((segment, place) => {
    places[segment] = place;
  });
  const order = data(places, [places.length], 'int32');
  return results[0].map((_, i) =>
    take(
      concat(
        results.map((result) => result[i]),
        axis,
      ),
      axis,
      order,
    ),
  );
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

/** Replaces `axis` by two: the segments, and the positions within each, padded to the longest. */
function sideBySide(parts: Parts, axis: number, segments: readonly Segment[]): Layout {
  const width = longestOf(segments);
  const axes = [axis + 1];
  const isPadded = segments.some(({ length }) => length < width);
  const reshaped = (x: Node, ...lengths: number[]): Node => reshape(x, x.shape.toSpliced(axis, 1, ...lengths));
  const runs = segments.map(asRun);
  const { start = 0, step = 1 } = runs[0] ?? {};
  if (!isPadded && runs.every((run, i) => run?.step === step && run.start === start + i * width * step)) {
    const run = (part: Node): Node => slice(part, axis, start, segments.length * width, step);
    return { parts: parts.map((part) => reshaped(run(part), segments.length, width)), axes };
  }
  const shape = checkSize([segments.length, width]);
  const positions = new Int32Array(sizeOf(shape));
  const present = new Uint8Array(positions.length);
  segments.forEach((segment, row) => {
    for (let i = 0; i < segment.length; i++) positions[row * width + i] = positionAt(segment, i);
    present.fill(1, row * width, row * width + segment.length);
  });
  const laidOut = (table: Node): Node => arrange(table, parts[0].shape.length + 1, [axis, axis + 1]);
  const sources = laidOut(data(positions, shape, 'int32'));
  return {
    parts: parts.map((part) => gather(reshaped(part, part.shape[axis], 1), axis, sources)),
    axes,
    present: isPadded ? laidOut(data(present, shape, 'bool')) : undefined,
  };
}
