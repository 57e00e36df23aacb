import { describe, expect, test } from 'vitest';
import { ELEMENTWISE_NAMES, evaluateFormula, intercepting } from '../../engine/array/index.ts';
import { parseFormula } from '../../engine/formula/index.ts';
import * as o from '../../engine/index.ts';

const functions = { ...o };
const x = o.array([1, 2, 3], 'a=p,q,r');
const single = x.astype('float32');
const mask = x.ne(2);

describe('every element-wise function', () => {
  const operandsOf = (name) =>
    name === 'where' ? [x, x, 0] : name === 'clip' ? [x] : arityOf(name) === 1 ? [x] : [x, x];

  function arityOf(name) {
    try {
      return functions[name](x) && 1;
    } catch {
      return 2;
    }
  }

  test.each([...ELEMENTWISE_NAMES])('%s is a function, a method and a name in formulas, with where and out', (name) => {
    const [operands, own] = [operandsOf(name), name === 'clip' ? { minval: 2 } : {}];
    const plain = functions[name](...operands, own).toNested();
    const options = { ...own, where: mask, out: o.full(x.axes, -9.5) };
    const slots = [...operands, options];
    const formula = parseFormula([`${name}(`, ...operands.map(() => ', '), ')']);
    for (const result of [functions[name](...slots), x[name](...slots.slice(1)), evaluateFormula(formula, { slots })]) {
      expect(result.toNested()).toEqual([Number(plain[0]), -9.5, Number(plain[2])]);
    }
  });
});

describe('where and out', () => {
  test('leave NaN without out, and take the axes of out', () => {
    expect(x.neg({ where: mask }).toNested()).toEqual([-1, NaN, -3]);
    expect(x.neg({ out: o.zeros('b=0,1;a=p,q,r') }).axes.names).toEqual(['b', 'a']);
    expect(() => x.neg({ out: o.zeros('b=0,1') })).toThrow(o.AxisError);
  });

  test('keep float32', () => {
    const results = [
      single.log({ where: mask }),
      o.where(mask, single, 0.1),
      single.clip({ minval: 0.1 }),
      single.divnot0(3),
    ];
    results.push(
      single.round({ decimals: 1 }),
      single.nanToNum(),
      single.degrees(),
      single.angle({ deg: true }),
      single.ldexp(x),
    );
    expect(new Set(results.map((result) => result.dtype))).toEqual(new Set(['float32']));
    expect(single.mul(o.complex(0, 1)).dtype).toBe('complex64');
  });
});

test('eq has tolerances, which no infinity passes', () => {
  const [a, b] = [o.array([6, NaN, Infinity, 1]), o.array([5.999, NaN, Infinity, Infinity])];
  expect(a.eq(b, { rtol: 0.01 }).toNested()).toEqual([true, false, true, false]);
  expect(a.eq(b, { nansEqual: true }).toNested()).toEqual([false, true, true, false]);
});

test('round takes halves to even, and spares huge values', () => {
  expect(o.array([0.125, 1e308, NaN]).round({ decimals: 2 }).toNested()).toEqual([0.12, 1e308, NaN]);
  expect(o.array([15, 25]).round({ decimals: -1 }).toNested()).toEqual([20, 20]);
});

test('integers to a negative power give floats', () => {
  expect(x.pow(-1).toNested()).toEqual([1, 0.5, 1 / 3]);
});

test('complex joins arrays, and functions without a complex form say so', () => {
  const z = o.complex(x, o.ndtest('b=u,v'));
  expect(z.sel('q', 'v').item()).toEqual(o.complex(2, 1));
  expect(z.divnot0(0).absolute().sum().item()).toBe(0);
  expect(() => z.floor()).toThrow('floor is not defined for complex128');
  expect(() => o.hypot(1, z)).toThrow('hypot is not defined for complex128');
});

describe('labels', () => {
  const names = o.array(['oak', 'ash', 'elm'], x.axes);

  test('compare, whatever their tables', () => {
    expect(names.eq(o.array(['elm', 'ash', 'fir'], x.axes)).toNested()).toEqual([false, true, false]);
    expect(names.lt('fir').toNested()).toEqual([false, true, true]);
    expect(
      o
        .array([new Date(1), new Date(3)])
        .gt(new Date(2))
        .toNested(),
    ).toEqual([false, true]);
    expect(o.where(mask, names, 'none').toNested()).toEqual(['oak', 'none', 'elm']);
  });

  test('do arithmetic only where they are numbers', () => {
    expect(x.astype('label').add(1).toNested()).toEqual([2, 3, 4]);
    expect(o.add(o.axis('year=2020,2021'), 1).toNested()).toEqual([2021, 2022]);
    expect(() => names.add(1)).toThrow("add needs numbers, but was given the label 'oak'");
    expect(() => names.lt(1)).toThrow('different kinds');
  });
});

test('bad operands are refused at once', () => {
  expect(() => x.add()).toThrow('add takes 2 operands');
  expect(() => x.add(undefined)).toThrow(o.ArgumentError);
  expect(() => x.add(x.compute())).toThrow('is an await missing');
  expect(() => x.round(2)).toThrow("'decimals'");
  expect(() => o.zeros('a=0..9999999').add(o.zeros('b=0..999999'))).toThrow(o.LimitError);
});

test('wrapElementwiseArrayFunc broadcasts, and hands over copies', () => {
  const weigh = o.wrapElementwiseArrayFunc((a, b, by) => a.map((value, i) => value * b[i] * by));
  expect(weigh(x, o.array([1, 10], 'b=u,v'), 2).toNested()).toEqual([
    [2, 20],
    [4, 40],
    [6, 60],
  ]);
  o.wrapElementwiseArrayFunc((a) => a.fill(0))(x);
  expect(x.toNested()).toEqual([1, 2, 3]);
});

describe('calc', () => {
  const { calc } = o;

  test('lets no number widen float32', () => {
    expect(calc`${single} * sqrt(2) * pi / 2 ** -1 + round(0.25, { decimals: 1 })`.dtype).toBe('float32');
  });

  test('gives an array even of plain numbers', () => {
    expect(calc`1 < 2 & !false ? 10 ** 20 : 0`.item()).toBe(1e20);
  });

  test('calls methods in either form, and selects with brackets', () => {
    expect(calc`roll(${x}, 'a', { n: 1 }) * ${x}['q'] - ${x}.sum()`.toNested()).toEqual([0, -4, -2]);
  });

  test('lets X wait for the array that it meets', () => {
    const ages = o.ones('age=0..2');
    expect(calc`${ages} * (exp2(${o.X.age}) + 1)`.toNested()).toEqual([2, 3, 5]);
    expect(ages.sel(calc`${o.X.age} * 2 < 3`).shape).toEqual([2]);
  });

  test('shows the place of any error, and keeps its class', () => {
    expect(() => calc`1 + sqr(${x})`).toThrow("no function 'sqr'. Did you mean 'sqrt'?\nAt column 5");
    expect(() => calc`sum(${x}, a)`).toThrow('in quotes');
    expect(() => calc`constructor(1)`).toThrow(o.FormulaError);
    expect(() => calc`2 * (${x} + ${x.reverse()})`).toThrow(o.AxisError);
    expect(() => calc`2 * (${x} + ${x.reverse()})`).toThrow('At column 11');
    expect(() => calc('1 + 1')).toThrow('tagged template');
  });

  test('can be traced, one operation at a time', () => {
    const seen = [];
    const trace = (name, _, proceed) => seen.push(name) && proceed();
    intercepting(trace, () => calc`-${x} * (1 + 2) > 0 ? 1 : ${x}`);
    expect(seen).toEqual(['neg', 'mul', 'gt', 'where']);
  });

  test('takes names from a scope, in a sum of any length', () => {
    const scope = { lookUp: (name) => (name === 'cell.v' ? x : undefined), names: () => ['cell.v'] };
    expect(
      evaluateFormula(parseFormula(`cell.v${' + 1'.repeat(10_000)}`), scope)
        .isel(0)
        .item(),
    ).toBe(10_001);
    expect(() => evaluateFormula(parseFormula('cell.w'), scope)).toThrow("Did you mean 'cell.v'");
  });
});
