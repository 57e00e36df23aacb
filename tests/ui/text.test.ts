import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ArgumentError, Complex, ndtest, OrdinateError } from '../../engine/index.ts';
import * as ui from '../../engine/ui/index.ts';
import { exactly, parseValue, writerFor } from '../../engine/ui/viewer/numbers.ts';
import { Scroll } from '../../engine/ui/viewer/scroll.ts';
import { fromTsv, toTsv } from '../../engine/ui/viewer/tsv.ts';

const SEED = { seed: 8, numRuns: 500 };
const tricky = fc.string({ unit: fc.constantFrom(...'"\t\r\n=+-.,e%j()1a ') });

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
  ['-inf', -Infinity],
  ['', Number.NaN],
])('%j is read as %d', (text, value) => {
  expect(parseValue(text, 'float64')).toBe(value);
});

test.each(['abc', '0x10', '1,2,3', '=1+1', '%'])('%j is no number', (text) => {
  expect(() => parseValue(text, 'float64')).toThrow(ArgumentError);
});

test('a copied value is read back as it was', () => {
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
  const written = (values) => values.map(writerFor('auto', 2, values));
  expect(written([1, 2.5, 2015])).toEqual(['1.0', '2.5', '2015.0']);
  expect(written([1234567, 1.001, 2e-9, Number.NaN])).toEqual(['1,234,567.0', '1.001', '2.00e-9', 'NaN']);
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
