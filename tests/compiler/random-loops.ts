// Random loops whose states mix along some axes and not others, to try the search for members against the reference.
import * as g from '../../engine/graph/index.ts';
import { sample, steps } from './graphs.ts';

const { map } = g;
const LENGTHS = [1, 2, 3, 3, 4, 5, 8, 19, 40];

/** With `isNested`, the steps also scan, scatter, sort and hold loops of their own. */
export function randomLoop(seed, dtype, isNested = false) {
  let state = seed * 2654435761;
  const below = (n) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * n);
  };
  const oneOf = (items) => items[below(items.length)];
  const full = g.range(1 + below(3)).map(() => oneOf(LENGTHS));
  const someShape = () => full.map((length) => (below(4) === 0 ? 1 : length));
  const anyAxis = () => below(full.length);
  const mean = (x, axis) => g.reshape(map('div', g.reduce('sum', x, [axis]), x.shape[axis]), x.shape.with(axis, 1));

  const moves = [
    (x) => map('sin', x),
    (x) => map('mul', x, sample(someShape(), dtype, below(99))),
    (x, axis) => g.roll(x, axis, 1 + below(3)),
    (x, axis) => g.slice(x, axis, x.shape[axis] - 1, x.shape[axis], -1),
    (x, axis) => g.slice(x, axis, below(x.shape[axis]), 1),
    mean,
    (x, axis) => g.concat([g.slice(x, axis, 1, x.shape[axis] - 1), g.slice(x, axis, 0, 1)], axis),
    (x, axis) => g.take(x, axis, map('mod', sample([x.shape[axis]], 'int32', below(99)), x.shape[axis])),
    (x, axis, k) => g.take(x, axis, map('mod', map('add', g.iota(x.shape[axis]), k), x.shape[axis])),
    (x) => g.reshape(map('cos', g.reshape(x, [g.sizeOf(x.shape)])), x.shape),
    (x, axis) => {
      const other = anyAxis();
      return full[axis] === full[other] ? g.transpose(x, g.range(full.length).with(axis, other).with(other, axis)) : x;
    },
  ];
  const int = g.mapIn('int32');
  const moved = (x, k) => oneOf(moves)(x, anyAxis(), k);
  const positionsIn = (x, axis) => int('mod', sample(x.shape, 'int32', below(99)), x.shape[axis]);
  const nestedMoves = [
    (x, axis) => map('div', g.scan('sum', x, axis), x.shape[axis]),
    (x, axis) => map('div', g.scatter(x, axis, positionsIn(x, axis), x.shape[axis]), x.shape[axis]),
    (x, axis) => g.gather(x, axis, g.argsort(x, axis)),
    (x, _, k) => steps(1 + below(3), [x], [], (i, [y]) => ({ next: [fitted(moved(y, int('add', i, k)), x.shape)] }))[0],
    (x) => {
      const body = (i, [y], [past]) => ({
        next: [map('mul', map('add', y, g.take(past, 0, int('mod', int('add', i, 2), 3))), 0.5)],
        writes: [{ row: int('mod', i, 3), value: map('cos', y) }],
      });
      return g.pick(steps(4, [x], [g.filled([3, ...x.shape], 1, dtype)], body)[1], 0, 0);
    },
    (x, _, k) => {
      const index = g.variable([], 'int32');
      const [flag, y] = [g.variable(x.shape, 'bool'), g.variable(x.shape, dtype)];
      const trips = int('mod', int('add', sample(x.shape, 'int32', below(99)), k), 5);
      const carries = [
        {
          variable: flag,
          initial: int('gt', trips, 0),
          next: map('and', flag, int('gt', trips, int('add', index, 1))),
        },
        { variable: y, initial: x, next: map('where', flag, map('cos', y), y) },
      ];
      return g.loop({ index, start: g.literal(0, 'int32'), steps: 1e9, carries, tapes: [], while: flag }).carries[1];
    },
  ];
  if (isNested) moves.push(...nestedMoves);
  const fitted = (x, shape) =>
    g.broadcast(
      shape.reduce((y, length, axis) => (length === 1 ? mean(y, axis) : y), x),
      shape,
    );

  const initials = g.range(1 + below(3)).map((i) => sample(someShape(), dtype, i));
  const rings = g.range(below(3)).map((i) => sample([4, ...someShape()], dtype, 5 + i));
  const body = (k, carries, tapes) => {
    const past = tapes.map((tape) => g.take(tape, 0, map('and', map('sub', k, 1 + below(3)), 3)));
    const known = [...carries, ...past];
    const value = (shape) => {
      const term = () => g.range(below(3)).reduce((x) => moved(x, k), oneOf(known));
      known.push(fitted(map('mul', map('add', term(), term()), 0.45), shape));
      return known.at(-1);
    };
    const next = carries.map((carry) => value(carry.shape));
    return { next, writes: tapes.map((tape) => ({ row: map('and', k, 3), value: value(tape.shape.slice(1)) })) };
  };
  return steps(1 + below(9), initials, rings, body, g.scalar(oneOf([0, 509]), 'int32'));
}
