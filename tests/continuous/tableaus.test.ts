import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import * as g from '../../engine/graph/index.ts';
import { takeStep, valueAfter } from '../../engine/model/continuous/stages.ts';
import { TABLEAUS, withDenseError } from '../../engine/model/continuous/tableaus.ts';

const f = g.mapIn('float64');
const number = (x) => g.scalar(x, 'float64');

// y' = -y^2 cos(t), which is neither linear nor autonomous.
const exact = (t) => 1 / (1 + Math.sin(t));

/** The errors of one step: at its end, within it, and as the method estimates those. */
function errorsOf(tableau, h, { start = 0.7, isBulky = false } = {}) {
  const [y, { gamma } = {}] = [exact(start), tableau.rosenbrock];
  const field = {
    isBulky,
    slope: (t, [x]) => [f('mul', f('mul', f('neg', x), x), f('cos', t))],
    ...(gamma && {
      drift: [number(y * y * Math.sin(start))],
      solve: ([right]) => [f('div', right, 1 / gamma + 2 * h * y * Math.cos(start))],
    }),
  };
  const step = takeStep(tableau, field, number(start), [number(y)], number(h));
  const found = [step.y, valueAfter(step.segment, number(h / 2)), step.error, step.denseError];
  const [end, middle, estimate, denseEstimate] = evaluateNow(found.map((x) => x?.[0] ?? number(0))).map(([x]) => x);
  return { end: end - exact(start + h), middle: middle - exact(start + h / 2), estimate, denseEstimate };
}

/** An error of one step falls with one power more than that of a run. */
function orderOf(tableau, which) {
  const worstWith = (h) =>
    Math.max(...[0, 0.7, 1.5, 3].map((start) => Math.abs(errorsOf(tableau, h, { start })[which])));
  return Math.log2(worstWith(0.04) / worstWith(0.02)) - 1;
}

describe.each([
  ['euler', 1],
  ['heun', 2],
  ['rk4', 3],
  ['adaptive', 4],
  ['stiff', 4],
])('%s', (method, denseOrder) => {
  const tableau = TABLEAUS[method];

  test(`has order ${tableau.order}, and its dense output ${denseOrder}`, () => {
    expect(orderOf(tableau, 'end')).toBeCloseTo(tableau.order, 0);
    expect(orderOf(tableau, 'middle')).toBeCloseTo(denseOrder, 0);
    if (tableau.error) expect(orderOf(tableau, 'estimate')).toBeCloseTo(tableau.order - 1, 0);
  });

  test('takes the same step with its stages in a loop', () => {
    expect(errorsOf(tableau, 0.3, { isBulky: true })).toEqual(errorsOf(tableau, 0.3));
  });
});

test('the stiff method damps out what is far faster than its step', () => {
  const { gamma } = TABLEAUS.stiff.rosenbrock;
  const factors = [1, 1e2, 1e4, 1e8].map((rate) => {
    const field = { slope: (_, [x]) => [f('mul', x, -rate)], solve: ([x]) => [f('div', x, 1 / gamma + rate)] };
    return Math.abs(evaluateNow(takeStep(TABLEAUS.stiff, field, number(0), [number(1)], number(1)).y)[0][0]);
  });
  expect(factors).toEqual(factors.toSorted((a, b) => b - a));
  expect(factors[3]).toBeLessThan(1e-6);
});

test('the check of the dense output leaves the step as it is', () => {
  const [plain, checked] = [TABLEAUS.stiff, withDenseError(TABLEAUS.stiff)].map((tableau) => errorsOf(tableau, 0.1));
  expect(checked).toEqual({ ...plain, denseEstimate: checked.denseEstimate });
  expect(Math.abs(checked.denseEstimate)).toBeLessThan(10 * Math.abs(checked.middle));
});
