import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ArgumentError, Complex, ndtest, OrdinateError } from '../../engine/index.ts';
import * as ui from '../../engine/ui/index.ts';
import { exactly, meanText, resultText, writerFor } from '../../engine/ui/viewer/numbers.ts';
import { parseBlock } from '../../engine/ui/viewer/parse.ts';
import { Scroll } from '../../engine/ui/viewer/scroll.ts';
import { fromTsv, toTsv } from '../../engine/ui/viewer/tsv.ts';

const SEED = { seed: 8, numRuns: 500 };
const tricky = fc.string({ unit: fc.constantFrom(...'"\t\r\n=+-.,e%j()1a ') });
const parseValue = (text: string, dtype) => parseBlock([[text]], dtype)[0][0];
const speak = (language: string) => vi.stubGlobal('navigator', { language });

beforeEach(() => void speak('en-GB'));
afterEach(() => void vi.unstubAllGlobals());

test('importing on a server is harmless, and calling there says why it fails', async () => {
  expect(() => ui.view(ndtest(2))).toThrow(/view needs a browser/);
  await expect(ndtest([2, 2]).toImage()).rejects.toThrow(/needs a browser/);
});

test('toImage refuses what it cannot draw', async () => {
  await expect(ndtest(3).toImage()).rejects.toThrow(/two axes/);
  await expect(ndtest([1, 9000]).toImage()).rejects.toThrow(/at most 8192/);
  await expect(ndtest([2, 2]).toImage({ palette: ['red', 'blue'] })).rejects.toThrow(/#rrggbb/);
  await expect(ndtest([2, 2]).toImage({ min: Number.NaN })).rejects.toThrow(/finite/);
});

test.each([
  ['1,234.5', 1234.5],
  ['1 234,5', 1234.5],
  ['1.234,5', 1234.5],
  ['0,125', 0.125],
  ['12.5%', 0.125],
  ['−3e2', -300],
  ['-$1,200.00', -1200],
  ['1.200,50\u00a0€', 1200.5],
  ['-inf', -Infinity],
  ['', Number.NaN],
])('%j is read as %d', (text, value) => {
  expect(parseValue(text, 'float64')).toBe(value);
});

test.each(['abc', '0x10', '1,2,3', '=1+1', '%', '$', '1$2', '10 20 30', '10\t20', '1,234 567.5', '1e999'])(
  '%j is no number',
  (text) => {
    expect(() => parseValue(text, 'float64')).toThrow(ArgumentError);
  },
);

test.each([
  ['de-DE', '12.500', [12500]],
  ['de-DE', '12,500', [12.5]],
  ['de-DE', '12.500\t0.25', [12.5, 0.25]],
  ['en-US', '12.500', [12.5]],
  ['en-US', '12,500', [12500]],
  ['en-US', '12.500\t3,75', [12500, 3.75]],
  ['en-US', '12.500\t1.000.000', [12500, 1e6]],
  ['fr-FR', '12\u202f500,5\t7 %', [12500.5, 0.07]],
  ['en-US@posix', "1'250.5", [1250.5]],
])('in %s the block %j has one decimal mark', (language, text, values) => {
  speak(language);
  expect(parseBlock(fromTsv(text), 'float64')).toEqual([values]);
});

test('a block with both decimal marks is refused', () => {
  expect(() => parseBlock([['1.5'], ['2,5']], 'float64')).toThrow("'2,5' and '1.5' have different decimal marks");
});

test.each(['en-US', 'de-DE', 'fr-FR', 'de-CH'])('in %s a copied or shown value is read back as it was', (language) => {
  speak(language);
  for (const value of [1.125, 12500, 373457.23])
    expect(parseValue(writerFor('auto', 2, [value], 'float64')(value), 'float64')).toBe(value);
  const survives = (value, dtype) => expect(parseValue(exactly(value, dtype), dtype)).toEqual(value);
  const plain = (numbers: fc.Arbitrary<number>) => numbers.map((x) => x + 0);
  fc.assert(
    fc.property(plain(fc.double()), (x) => void survives(x, 'float64')),
    SEED,
  );
  fc.assert(
    fc.property(plain(fc.float()), (x) => void survives(x, 'float32')),
    SEED,
  );
  survives(new Complex(1.5e-7, -2), 'complex128');
  survives(true, 'bool');
});

test('any text is a value or an OrdinateError', () => {
  const check = (text, dtype) => {
    try {
      expect(parseValue(text, dtype)).toBeDefined();
    } catch (error) {
      expect(error).toBeInstanceOf(OrdinateError);
    }
  };
  fc.assert(fc.property(tricky, fc.constantFrom('float32', 'int64', 'bool', 'complex128'), check), SEED);
});

test('TSV round-trips, reads any text, and keeps formulas text', () => {
  const rows = fc.array(fc.array(tricky, { minLength: 2 }), { minLength: 1 });
  fc.assert(
    fc.property(rows, (given) => void expect(fromTsv(toTsv(given))).toEqual(given)),
    SEED,
  );
  fc.assert(
    fc.property(tricky, (text) => fromTsv(text).length > 0),
    SEED,
  );
  expect(toTsv([['=SUM(A1)', '-1.5', '-Infinity']])).toBe("'=SUM(A1)\t-1.5\t-Infinity");
  expect(fromTsv('1\t2\r\n3\t4\r\n')).toEqual([
    ['1', '2'],
    ['3', '4'],
  ]);
});

test('the automatic format lines points up, and hides no small value', () => {
  const written = (values) => values.map(writerFor('auto', 2, values, 'float64'));
  expect(written([1, 2.5, 2015])).toEqual(['1.0', '2.5', '2015.0']);
  expect(written([1234567, 1.001, 2e-9, Number.NaN])).toEqual(['1,234,567.0', '1.001', '2.00e-9', 'NaN']);
  expect(written([373457.23, 0.1 + 0.2, 12])).toEqual(['373,457.23', '0.30', '12.00']);
  expect(written([1 / 3, 20])).toEqual(['0.3333', '20.000']);
});

test('sums and differences keep their digits, and lose their dust', () => {
  expect(resultText(373000.1 + 457.13, 373457.23, 'float64')).toBe('373,457.23');
  expect(resultText(373457.23 - 373457.22, 746914.45, 'float64')).toBe('0.01');
  expect(resultText(Math.fround(0.1) + Math.fround(0.2), 0.3, 'float32')).toBe('0.3');
  expect(resultText(2 ** 53 - 1, 2 ** 53, 'int64')).toBe('9,007,199,254,740,991');
  expect([373457.23 / 2, 1 / 3, 0].map(meanText)).toEqual(['186,728.615', '0.333333', '0']);
});

test('content longer than an element can be scrolls by the pixel, and reaches both ends', () => {
  const scroll = new Scroll();
  scroll.resize(280e6, 400);
  scroll.follow(scroll.barRange / 2);
  expect(scroll.offset).toBeCloseTo(140e6, -3);
  const middle = scroll.offset;
  scroll.follow(scroll.barRange / 2 + 100);
  expect(scroll.offset - middle).toBe(100);
  scroll.follow(scroll.barRange);
  expect(scroll.offset).toBe(280e6 - 400);
  scroll.follow(0);
  expect(scroll.offset).toBe(0);
});
