import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FormulaError, LimitError, OrdinateError } from '../../engine/errors/index.ts';
import { childrenOf, dottedName, parseFormula } from '../../engine/formula/index.ts';

function outline(expression) {
  const inside = childrenOf(expression).map(outline);
  if (expression.kind === 'literal') return JSON.stringify(expression.value);
  if (expression.kind === 'slot') return `#${expression.index}`;
  if (expression.kind !== 'chain') return dottedName(expression) ?? `${expression.name ?? expression.kind}(${inside})`;
  return expression.links.reduce((left, link, i) => `${link.operation}(${left},${inside[i + 1]})`, inside[0]);
}

describe('parseFormula', () => {
  test.each([
    ['a - b - c * d', 'sub(sub(a,b),mul(c,d))'],
    ['-a ** b ** -2', 'neg(pow(a,pow(b,neg(2))))'],
    ['a > 0 & !b | c', 'or(and(gt(a,0),not(b)),c)'],
    ['a ? b : c ? 1 : .5e1', 'where(a,b,where(c,1,5))'],
    ['cell.v[k - 1] // 1_000', 'floorDiv(index(cell.v,sub(k,1)),1000)'],
    [`roll(u, 'x\\'', { n: 1, "m": [true, null,] })`, `roll(u,"x'",object(1,list(true,null)))`],
    ["β.sum('age')", 'sum(β,"age")'],
    ['__proto__ + constructor', 'add(__proto__,constructor)'],
    [['2 * ', ' + ', ''], 'add(mul(2,#0),#1)'],
  ])('reads %s', (text, tree) => {
    const formula = parseFormula(text);
    expect(outline(formula.root)).toBe(tree);
    expect(JSON.parse(JSON.stringify(formula))).toEqual(formula);
  });

  test.each([
    ['', 'Expected a value, but the formula ends'],
    ['a +* b', "found '*'.\nAt column 4 of the formula:\n  a +* b\n     ^"],
    ['f(a\n  b)', 'line 2, column 3'],
    ['a ^ 2', 'Write ** for a power'],
    ['0 < a < 1', "don't chain"],
    ["sum(a, 'age)", 'no closing quote'],
    ['1e999', 'too large'],
  ])('refuses %j, and shows the place', (text, message) => {
    expect(() => parseFormula(text)).toThrow(FormulaError);
    expect(() => parseFormula(text)).toThrow(message);
  });

  test.each(['(', '-', '[', 'f(', '2**', 'a?1:', 'a.', '{a:'])('refuses %s nested 100,000 deep', (opening) => {
    expect(() => parseFormula(`${opening.repeat(100_000)}a`)).toThrow(LimitError);
  });

  test('takes a flat sum of 100,000 terms, and refuses an endless one', () => {
    expect(parseFormula(`${'a+'.repeat(100_000)}a`).root.links).toHaveLength(100_000);
    expect(() => parseFormula(`${'a+'.repeat(600_000)}a`)).toThrow(LimitError);
  });

  test('throws only its own errors', () => {
    const piece = fc.oneof(fc.constantFrom(...'a1e.,:?()[]{}+-*/<=!&|\'"\\ \n'), fc.string({ unit: 'binary' }));
    const parses = (pieces) => {
      try {
        return parseFormula(pieces.join('')).root.end > 0;
      } catch (error) {
        return error instanceof OrdinateError;
      }
    };
    fc.assert(fc.property(fc.array(piece), parses), { seed: 1, numRuns: 2000 });
  });
});
