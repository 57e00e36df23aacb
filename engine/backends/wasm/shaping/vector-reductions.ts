import {
  acrossLanes,
  combine,
  combineAll,
  derivedCounters,
  type Expr,
  extentOf,
  int,
  LANE,
  LANES,
  linear,
  plus,
  reduceOver,
  replaceIn,
  transform,
} from '../../../compiler/index.ts';
import { range } from '../../../graph/index.ts';
import { isVectorisable } from './vector-axis.ts';

/** Runs each innermost reduction in SIMD lanes, with several accumulators so that no add waits for the one before. */
export function vectoriseReductions(effects: readonly Expr[], accumulators: number): Expr[] {
  const derive = derivedCounters();
  return transform(effects, (expr) => {
    if (!isVectorisable(expr)) return expr;
    const { op, counter } = expr;
    const termAt = (position: Expr): Expr => replaceIn(expr.args[0], counter, position);
    const over = (role: string, trips: number, termOf: (trip: Expr) => Expr): Expr[] => {
      if (trips <= 1) return trips === 0 ? [] : [termOf(int(0))];
      const trip = derive(counter, role, trips);
      return [reduceOver(op, trip, termOf(trip))];
    };
    const vectorAt = (trip: Expr, step: number, start: number): Expr =>
      termAt(
        linear(
          [
            [trip, step],
            [LANE, 1],
          ],
          start,
        ),
      );

    const extent = extentOf(counter);
    const width = LANES * accumulators;
    const [inBlocks, inVectors] = [extent - (extent % width), extent - (extent % LANES)];
    const vectors = [
      ...range(accumulators).flatMap((i) =>
        over('blocks', inBlocks / width, (trip) => vectorAt(trip, width, LANES * i)),
      ),
      ...over('vectors', (inVectors - inBlocks) / LANES, (trip) => vectorAt(trip, LANES, inBlocks)),
    ];
    const rest = over('rest', extent - inVectors, (trip) => termAt(plus(trip, inVectors)));
    return rest.reduce((total, more) => combine(op, total, more), acrossLanes(op, combineAll(op, vectors)));
  });
}
