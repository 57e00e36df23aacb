import { type Axis, AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { broadcast, concat } from '../../graph/index.ts';
import { combine, contentOf, contentOfScalar, isscalar, type LabelledArray, NO_AXES, type Scalar } from '../core.ts';

/** A stretch of a joined axis. */
export interface Piece {
  /** It is repeated along the stretch, unless it has an axis `at` for that. */
  readonly value: LabelledArray | Scalar;
  readonly at?: number;
  readonly length: number;
}

/** Joins pieces along `axis`, which stands at `at` (by default last) among the union of their other axes. */
export function joined(pieces: readonly Piece[], axis: Axis, at?: number): LabelledArray {
  const others = broadcastAxes(
    pieces.map(({ value, at }) => (isscalar(value) ? NO_AXES : value.axes.without(at ?? []))),
  );
  const place = at ?? others.axes.length;
  const axes = new AxisCollection(others.axes.list.toSpliced(place, 0, axis));
  const targets = pieces.map(({ at }, i) => {
    const moved = others.targets[i].map((target) => (target < place ? target : target + 1));
    return at === undefined ? moved : moved.toSpliced(at, 0, place);
  });
  const contents = pieces.map(({ value }) => (isscalar(value) ? contentOfScalar(value) : contentOf(value)));
  return combine(contents, axes, (nodes) =>
    concat(
      nodes.map((node, i) => broadcast(node, axes.shape.with(place, pieces[i].length), targets[i])),
      place,
    ),
  );
}
