import { describe, expect, test } from 'vitest';
import { contentOf, nodeOf, wrap } from '../../engine/array/index.ts';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { differentiate, inOrder, sizeOf, substitute, variable } from '../../engine/graph/index.ts';
import { array, calc, isfinite, logDensity, model, ndtest, sin, slice, timeAxis, where } from '../../engine/index.ts';
import { intoLoop } from '../../engine/inference/streaming/into-loop.ts';
import { unroll } from './support.ts';

const shape = array([0.1, 0.9, 0.4, 0.2, 0.7], ['x=0..4']);
const field = model({
  time: timeAxis({ start: 0, stop: 12, step: 1 }),
  params: { shape },
  histories: {
    u: { init: 'shape', update: "u[k-1] + 0.2 * (roll(u[k-1], 'x') - u[k-1] ** 2)" },
    v: { init: 1, update: 'sin(v[k-1] + sum(u[k-9]))' },
  },
});
const observed = sin(ndtest(['time=0..12', 'x=0..4'])).set({ time: 3 }, NaN);

/** The cost and its gradient, and whether the field is recorded whole. */
function evaluate(cost, dtype, change) {
  const source = variable([5], dtype);
  const { histories } = unroll(field, { dtype }, { shape: wrap(source, shape.axes) });
  const roots = change([nodeOf(cost(histories))]);
  const { outputs, gradients } = differentiate(roots, [source]);
  const bound = substitute([...outputs, ...gradients], new Map([[source, nodeOf(shape.astype(dtype))]]));
  const isWhole = inOrder(roots).some((node) => node.kind === 'result' && sizeOf(node.shape) === 13 * 5);
  return { values: evaluateNow(bound).flatMap((values) => [...values]), isWhole };
}

const STREAMED = [
  ({ u }) => u.pow(2).sum(),
  ({ u }) => calc`mean((${observed.T} - ${u}) ** 2)`,
  ({ u, v }) => shape.mul(u).mul(v).sum('x').max(),
  ({ u }) => u.sel({ time: 12 }).pow(2).sum(),
  ({ u }) =>
    u
      .sel({ time: 0 })
      .mul(u.sel({ time: 5 }))
      .sum(),
  ({ u }) =>
    u
      .sel({ time: [7, 0, 12, 3] })
      .cumsum('time')
      .prod(),
  ({ u }) =>
    u
      .isel({ time: [2, 2, 9] })
      .pow(3)
      .sum(),
  ({ u }) =>
    u
      .sel({ time: slice(3, 11, 2) })
      .mul(observed.sel({ time: slice(3, 11, 2) }))
      .sum(),
  ({ u }) =>
    u
      .sel({ time: slice(4, 12) })
      .sel({ time: [5, 9] })
      .var(),
  ({ u }) => u.sel({ x: 3 }).diff('time').pow(2).sum(),
  ({ u }) =>
    u
      .sel({ x: [4, 0, 1] })
      .cumsum('x')
      .median('x')
      .std(),
  ({ u }) => logDensity.normal(observed, u, 2).sum().mul(isfinite(u).all()),
  ({ u }) => u.sub(u.mean('time')).pow(2).sum(),
  ({ u }) => u.div(u.std('time')).sub(1).var('time').sum(),
  ({ u }) => u.cumsum('time').pow(2).mean(),
  ({ u }) =>
    u
      .diff('time', { n: 2 })
      .mul(u.sel({ time: slice(2, 12) }))
      .sum(),
  ({ u }) => u.percentile([5, 95], 'x').sum(),
  ({ u }) => u.indexofmax('time').mul(shape).sum(),
  ({ u }) =>
    u
      .add(observed)
      .sel({ time: slice(1, 11, 2) })
      .indexofmin('time', { skipna: true })
      .mul(shape)
      .sum(),
  ({ u }) => u.add(observed).indexofmin('time', { skipna: false }).mul(shape).sum(),
  ({ u, v }) =>
    where(u.eq(u.max('time')), v, 0)
      .sum('time')
      .mul(shape)
      .sum(),
  ({ u }) => u.mul(3).floor().indexofmax('time').mul(shape).sum(),
];
const KEPT = [({ u }) => u.reverse('time').cumsum('time').sum(), ({ u }) => u.roll('time').mul(u).sum()];

describe.each([
  ['float64', 11],
  ['float32', 2],
])('a cost moved into the loop is the same in %s', (dtype, digits) => {
  test.each([...STREAMED, ...KEPT])('%s', (cost) => {
    const moved = evaluate(cost, dtype, (roots) => intoLoop(roots, 1));
    expect(moved.values).toEqual(evaluate(cost, dtype, (roots) => roots).values.map((x) => expect.closeTo(x, digits)));
    // A short sum in float32 keeps its terms.
    if (dtype === 'float64') expect(moved.isWhole).toBe(KEPT.includes(cost));
  });
});

test.each([
  [({ u }) => u.labelofmax('time'), 1],
  [({ u }) => u.labelofmin('time', { skipna: true }), 1],
  [({ u }) => u.std('time'), 2],
])('%s takes %d passes', (summary, passes) => {
  const roots = intoLoop(contentOf(summary(unroll(field, { dtype: 'float64' }).histories)).nodes, 1);
  expect(inOrder(roots).filter(({ kind }) => kind === 'loop')).toHaveLength(passes);
});
