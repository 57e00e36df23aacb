import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { build } from '../../demo/playground/build.ts';
import { EXAMPLES } from '../../demo/playground/examples.ts';
import { fragmentOf, textIn } from '../../demo/playground/link.ts';
import { PlacedError, parse } from '../../demo/playground/parse.ts';
import { concernAbout, concernAboutText } from '../../demo/playground/size.ts';

function faultOf(text) {
  try {
    build(parse(text));
  } catch (error) {
    expect(error).toBeInstanceOf(PlacedError);
    return { message: error.message, marked: error.span && text.slice(error.span.start, error.span.end) };
  }
}

describe("the playground's equations", () => {
  it('give the model that they describe', async () => {
    const text =
      "time 0 to 1 by 0.01 # one unit\nmethod rk4\n a = 2 in 0 to 5\r\nx(0) = 3\nx' = -a * x\ny[k] = 2 * x[k]";
    const { x, y } = await build(parse(text)).run({ backend: 'js' });
    expect(x.isel(-1).item()).toBeCloseTo(3 * Math.exp(-2), 7);
    expect(y.isel(0).item()).toBe(6);
  });

  it.each(Object.entries(EXAMPLES))('run the example %s, unasked', async (_, text) => {
    expect(concernAboutText(text) ?? concernAbout(parse(text))).toBeUndefined();
    const run = await build(parse(text)).run({ checkFinite: true });
    for (const history of run.values()) expect(history.std().item()).toBeGreaterThan(0.1);
  });

  it.each([
    ["rate = 1\nx' = -rat * x", 'rat', /rate/],
    ["x' = 1 + * 2", '*', /\*/],
    ["x' = 1\nhello there", 'hello there', /A line is like/],
    ["a = b + 1\nx' = a", 'b + 1', /number.*a\[k\] =/],
    ["a = 5 in 0 to 1\nx' = a", '5', /outside/],
    ["x' = 1\nx = 2", 'x', /already defined/],
    ["time 0 to 1 by 0\nx' = 1", '0', /step/],
    ["x' = 1\nplot x, why", 'why', /there are x/],
    ["method rk5\nx' = 1", 'rk5', /rk4/],
    ['p[k] = q[k]\nq[k] = p[k]', 'q[k]', /cycle/],
  ])('mark the fault in %j', (text, marked, message) => {
    expect(faultOf(text)).toEqual({ marked, message: expect.stringMatching(message) });
  });

  it('take any name', () => {
    expect(build(parse("constructor = 1\n__proto__' = constructor")).histories).toEqual(['__proto__']);
  });

  it('fail only with a placed error, whatever is typed', () => {
    const words = ['x', 'a', "'", '=', ' ', '\n', '(0)', '[k]', '[k-1]', '1', '-', '*', '(', ')', '#', 'time ', ' to '];
    const starts = fc.constantFrom('', "x' = ", 'x[k] = ', 'a = ', 'noise x = ', 'plot ');
    const line = fc.tuple(starts, fc.string({ unit: fc.constantFrom(...words), maxLength: 6 }));
    const texts = fc.array(line, { maxLength: 3 }).map((lines) => lines.map((parts) => parts.join('')).join('\n'));
    fc.assert(
      fc.property(texts, (text) => void faultOf(text)),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('a shared model', () => {
  it.each([
    ["time 0 to 1e9 by 1\nx' = 1", /1,000,000,000 steps/],
    ["x' = sum(ones(1e9))", /calls sum/],
    ['x[k] = x[k-60000000]', /long lags/],
    ['lag = 6e7\nx[k] = x[k-lag]', /long lags/],
    ['a = 9000\nx[k] = x[k-a*a]', /long lags/],
    [`x' = 1${'\nplot x'.repeat(50)}`, /50 plots/],
  ])('is held back if it may be large (%#)', (text, concern) => {
    expect(concernAbout(parse(text))).toMatch(concern);
  });

  it('survives its link', () => {
    const text = "# ½ & <b>%\nx' = 1 + x";
    expect(textIn(new URL(`https://example.org/${fragmentOf(text)}`).hash)).toBe(text);
  });

  it('is read from a link of version 1, and refused from a later one', () => {
    const link = readFileSync(new URL('samples/link-1.txt', import.meta.url), 'utf8').trim();
    expect(textIn(link)).toBe("a = 2\nx' = a - x");
    expect(() => textIn(link.replace('version=1', 'version=2'))).toThrow(/another version/);
  });
});
