import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  axis,
  axisCollection,
  axisFromJSON,
  groupFromJSON,
  mapAxis,
  ndtest,
  OrdinateError,
  slice,
  timeAxis,
} from '../../engine/index.ts';

const options = { seed: 1, numRuns: 1500 };
const PIECES = [...'ab019,;:=[]- *?!\\é', '..', '>>', '.i', ' step ', 'a0', 'b1', '__proto__', '99999999999', '😀'];
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 9 }).map((pieces) => pieces.join(''));

function onlyOurErrors(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(OrdinateError);
  }
}

const holdsFor = (input, work) =>
  fc.assert(
    fc.property(input, (value) => onlyOurErrors(() => work(value))),
    options,
  );

test('definitions of axes', () => holdsFor(text, (definition) => axisCollection(definition).info));

test('string keys and patterns', () => {
  const table = ndtest('a=a0..a2; b=b0..b1; n=0..9');
  holdsFor(text, (key) => table.sel(key));
  holdsFor(text, (key) => table.sum(key));
  holdsFor(text, (pattern) => table.axis('a').matching({ pattern }));
});

test('keys of any type', () => {
  const table = ndtest(['a=a0..a2', timeAxis({ stop: 1, step: 0.5 })]);
  const anything = fc.anything({
    maxDepth: 2,
    withDate: true,
    withTypedArray: true,
    withBigInt: true,
    withNullPrototype: true,
  });
  for (const method of ['sel', 'isel', 'points', 'drop']) holdsFor(anything, (key) => table[method](key));
  holdsFor(anything, (key) => table.set(key, 0));
  holdsFor(fc.tuple(anything, anything), ([start, stop]) => table.sel(slice(start as number, stop as number)));
  holdsFor(anything, (labels) => axis('a', labels as string));
});

test('formulas of map axes', () => {
  const formula = fc.array(fc.constantFrom(...'i+-*/(),2.? :<x', '**', 'exp(', 'pi', 'constructor'), { maxLength: 8 });
  holdsFor(formula, (pieces) => mapAxis('r', { map: pieces.join(''), length: 3 }));
});

test('stored JSON with one field damaged', () => {
  const axes = [axis('a=x,y'), axis('a=0..3'), axis(2), timeAxis({ stop: 3 }), mapAxis('r', { map: 'i', length: 2 })];
  const stored = [...axes, axes[1].sel('1:2'), axes[0].isel([0])].map((value) => value.toJSON());
  holdsFor(fc.tuple(fc.constantFrom(...stored), fc.nat(), fc.jsonValue({ maxDepth: 2 })), ([json, n, value]) => {
    const keys = Object.keys(json);
    const read = json.format === 'ordinate-axis' ? axisFromJSON : groupFromJSON;
    return String(read({ ...json, [keys[n % keys.length]]: value }));
  });
});
