/** Finds where in a step the first switch flips. */
import {
  broadcast,
  cast,
  isFloat,
  Linearisation,
  literal,
  map,
  mapIn,
  type Node,
  range,
  reduce,
} from '../../graph/index.ts';
import {
  and,
  epsilonOf,
  firstIn,
  firstOf,
  frozen,
  indexOfFirst,
  int,
  largest,
  not,
  or,
  positionsIn,
  some,
  truth,
} from './arithmetic.ts';
import type { Equations, Point } from './equations.ts';
import { choose, repeat } from './records.ts';
import { type Segment, valueAfter } from './stages.ts';
import type { Vector } from './vectors.ts';

/** A switch that may flip back is looked at this many times in a step. */
const PROBES = 8;
/** And just after the start, where a ball that has bounced is above the floor, however soon it lands again. */
const FIRST_PROBE = 2 ** -10;
/** Enough to tell neighbouring times apart even where they are far nearer to zero than the step is long. */
const MOST_BISECTIONS = 100;

/** A place in a step. Its time is exact, and its offset from the start is finer than times are. */
interface Place {
  readonly t: Node;
  readonly s: Node;
}

export interface Cut {
  readonly isCut: Node;
  /** Just past the flip. Its derivative is that of the flip's time. */
  readonly t: Node;
  readonly s: Node;
  readonly y: Vector;
  /** int32: the switch that flips. */
  readonly which: Node;
  /** The switches that flip at the same time. Each waits for a cut of its own, since its time has its own derivative. */
  readonly waiting: readonly Node[];
}

/** `start` is the point that the step began at. A step that `slides` passes the switches that it may slide along. */
export function locate(
  equations: Equations,
  start: Point,
  segment: Segment,
  end: Node,
  enters: Node,
  slides: Node,
): Cut {
  const f = mapIn(end.dtype);
  const pointAt = ({ t, s }: Place): Point => ({ ...start, t, y: valueAfter(segment, s) });
  const values = equations.switches.map(({ value }) => value);
  const flipsAt = (place: Place): Node[] =>
    equations.at(pointAt(place), values).map((value, i) => {
      const differs = map('ne', value, start.modes[i]);
      const flips = isFloat(value.dtype) ? and(differs, not(map('isnan', value))) : differs;
      return equations.switches[i].maySlide ? and(flips, not(slides)) : flips;
    });

  const probes = equations.switches.some(({ mayReturn }) => mayReturn) ? PROBES : 1;
  const step = { t: frozen(end), s: frozen(start.h) };
  const { isCut, place } = search((at) => some(flipsAt(at)), frozen(start.t), step, probes, enters);

  const flips = flipsAt(place).map((mask) => and(mask, isCut));
  const isFirst = firstOf(flips.map(largest));
  const offsetAt = (t: Node): Node => f('withSlope', place.s, f('sub', t, start.t));
  // The implicit function theorem: the time moves so as to keep the level where it is.
  const level = levelOf(equations, pointAt({ t: place.t, s: offsetAt(place.t) }), flips, isFirst);
  const [rate] = new Linearisation([level]).along(new Map([[place.t, literal(1, end.dtype)]])).tangents;
  const pace = rate ? f('div', -1, rate) : literal(0, end.dtype);
  const t = f('withSlope', place.t, f('chain', level, frozen(f('where', f('isfinite', pace), pace, 0))));
  return {
    isCut,
    t,
    s: place.s,
    y: valueAfter(segment, offsetAt(t)),
    which: indexOfFirst(isFirst),
    waiting: flips.map((mask, i) => and(mask, not(isFirst[i]))),
  };
}

/** Probes the step from its start until something has flipped, and then bisects. That asks no smoothness of a rule. */
function search(
  hasFlipped: (place: Place) => Node,
  start: Node,
  end: Place,
  probes: number,
  enters: Node,
): { isCut: Node; place: Place } {
  const f = mapIn(start.dtype);
  const first = { t: start, s: literal(0, start.dtype) };
  const early = probes > 1 ? 1 : 0;
  const middle = (low: Node, high: Node): Node => f('add', low, f('mul', f('sub', high, low), 0.5));
  const { state } = repeat({
    from: { low: first, high: end, isCut: truth(false) },
    enters,
    steps: probes + MOST_BISECTIONS,
    step(before, index) {
      const even = f('mul', cast(int('sub', index, early), start.dtype), 1 / probes);
      const s = f('mul', end.s, f('where', int('eq', index, 0), 0, f('maximum', even, FIRST_PROBE)));
      const isLast = int('ge', index, probes + early);
      const probe = choose(isLast, end, { t: f('add', start, s), s });
      const between = { t: middle(before.low.t, before.high.t), s: middle(before.low.s, before.high.s) };
      const trial = choose(before.isCut, between, probe);
      const isPast = hasFlipped(trial);
      const [low, high] = [choose(isPast, before.low, trial), choose(isPast, trial, before.high)];
      const isCut = or(before.isCut, isPast);
      const t = middle(low.t, high.t);
      const isWide = or(
        and(f('lt', low.t, t), f('lt', t, high.t)),
        f('gt', f('sub', high.s, low.s), f('mul', end.s, 4 * epsilonOf(start.dtype))),
      );
      return { state: { low, high, isCut }, again: map('where', isCut, isWide, not(isLast)) };
    },
  });
  return { isCut: state.isCut, place: state.high };
}

/** The level of the first element that flips. */
function levelOf(equations: Equations, point: Point, flips: readonly Node[], isFirst: readonly Node[]): Node {
  const { dtype } = point.t;
  const f = mapIn(dtype);
  const levels = equations.switches.map(({ level }) => level);
  return equations.at(point, levels).reduce(
    (found: Node, level, i) => {
      if (!level) return found;
      const { shape } = flips[i];
      const isChosen = int('eq', positionsIn(flips[i]), firstIn(flips[i]));
      const chosen = shape.length > 0 ? f('where', isChosen, broadcast(level, shape), 0) : level;
      return f('where', isFirst[i], cast(reduce('sum', chosen, range(shape.length)), dtype), found);
    },
    literal(0, dtype),
  );
}
