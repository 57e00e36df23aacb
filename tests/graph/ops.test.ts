import { describe, expect, test } from 'vitest';
import { OPS } from '../../engine/graph/index.ts';
import { evaluated, lowered } from './interpreter.ts';
import { testFloatOps, testIntegerOps } from './ops-suite.ts';

for (const [name, engine] of Object.entries({ evaluate: evaluated, 'lower for the CPU': lowered('cpu') })) {
  describe(name, () => {
    describe('float64', () => testFloatOps(engine, 'float64'));
    describe('float32', () => testFloatOps(engine, 'float32'));
    testIntegerOps(engine, 'int32');
    testIntegerOps(engine, 'int64');
  });
}

describe('lower for a GPU that divides loosely and loses NaN', () => {
  testFloatOps(lowered('gpu'), 'float32', { onGpu: true });
  testIntegerOps(lowered('gpu'), 'int32');
});

describe('lower with known operands', () => testIntegerOps(lowered('cpu', { constantsKnown: true }), 'int32'));

test('every row that takes bool lowers as it evaluates', () => {
  const columns = [
    [0, 0, 1, 1],
    [0, 1, 0, 1],
  ];
  for (const [op, { rule, arity }] of Object.entries(OPS)) {
    if (!['same', 'bits', 'compare'].includes(rule) || arity > 2) continue;
    const operands = columns.slice(0, arity);
    expect(lowered('cpu')(op, 'bool', operands), op).toEqual(evaluated(op, 'bool', operands));
  }
});

test('zeta has its closed forms', () => {
  expect(OPS.zeta.evaluate(2, 1)).toBeCloseTo(Math.PI ** 2 / 6, 14);
  expect(OPS.zeta.evaluate(4, 0.5)).toBeCloseTo(Math.PI ** 4 / 6, 13);
  expect(lowered('gpu')('zeta', 'float32', [[2], [0.5]])[0]).toBeCloseTo(Math.PI ** 2 / 2, 5);
});

const differentiable = Object.entries(OPS).filter(
  ([op, row]) => row.partials && row.rule !== 'select' && op !== 'withSlope',
);

test.each(differentiable)('the partials of %s match differences', (op, { arity, evaluate, partials }) => {
  const apply = (name, ...operands) => OPS[name].evaluate(...operands);
  const points = [
    [0.6, 1.3],
    [2.7, 0.4],
    [-0.3, 2.2],
  ].map((point) => point.slice(0, arity));
  const inDomain = (op === 'zeta' ? [[2, 0.7]] : points).filter((args) => Number.isFinite(evaluate(...args)));
  expect(inDomain).not.toEqual([]);
  for (const args of inDomain) {
    partials(apply, ...args, evaluate(...args)).forEach((partial, i) => {
      if (partial === undefined || (op === 'digamma' && args[0] < 0)) return;
      const at = (step) => evaluate(...args.with(i, args[i] + step));
      expect(partial).toBeCloseTo((at(1e-6) - at(-1e-6)) / 2e-6, 6);
    });
  }
});
