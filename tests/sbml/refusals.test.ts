import { expect, test } from 'vitest';
import { axis, FormatError, LimitError } from '../../engine/index.ts';
import { readSbml } from '../../engine/io/index.ts';
import {
  assignment,
  compartment,
  documentOf,
  event,
  initially,
  lambda,
  math,
  parameter,
  rate,
  reaction,
  species,
  tag,
} from './documents.ts';

const Parameters = [parameter('x', 1)];
const withRule = (x, more = {}) => documentOf({ Parameters, Rules: [assignment('x', x)], ...more });
const symbol = (name) => `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/${name}"/>`;
const COMP = { 'xmlns:comp': 'http://www.sbml.org/sbml/level3/version1/comp/version1', 'comp:required': true };

test.each([
  ['an algebraic rule', documentOf({ Parameters, Rules: [tag('algebraicRule', {}, math('x'))] })],
  ['a fast reaction', documentOf({ Parameters, Reactions: [reaction('R', [], [], 1, { fast: true })] })],
  [
    'an event with a delay',
    documentOf({ Parameters, Events: [event('E', 'true', { x: 2 }, { extra: tag('delay', {}, math(1)) })] }),
  ],
  [
    'an event with a priority',
    documentOf({ Parameters, Events: [event('E', 'true', { x: 2 }, { extra: tag('priority', {}, math(1)) })] }),
  ],
  ["the function 'delay' outside a kinetic law", withRule([symbol('delay'), 1, 1])],
  [
    "reads 'R', a reaction with a delay",
    withRule('R', { Reactions: [reaction('R', [], [], [symbol('delay'), 1, 1])] }),
  ],
  [
    'a delay and an initial assignment that reads the time',
    documentOf({
      Parameters,
      InitialAssignments: [initially('x', symbol('time'))],
      Rules: [rate('x', [symbol('delay'), 'x', 1])],
    }),
  ],
  ["the function 'rateOf'", withRule([symbol('rateOf'), 'x'])],
  ["the MathML operator 'diff'", withRule(['diff', 1])],
  ["the package 'comp'", documentOf({ Parameters, Things: ['<comp:submodel/>'] }, COMP)],
  ["'y' is not declared", withRule('y')],
  ["'1) + (2' is not a valid id", withRule('1) + (2')],
  ["'1,5' is not a number", withRule('<cn>1,5</cn>')],
  ["<divide> can't take 3 arguments", withRule(['divide', 1, 2, 3])],
  ["the id 'x' is repeated", documentOf({ Parameters: [...Parameters, ...Parameters] })],
  ["'k' has no value", documentOf({ Parameters: [...Parameters, parameter('k')], Rules: [assignment('x', 'k')] })],
])('%s, and its line', async (construct, source) => {
  const error = await readSbml(source).catch((error) => error);
  expect(error).toBeInstanceOf(FormatError);
  expect(error.message).toContain(construct);
  expect(error.message).toMatch(/^On line 4 of the file, /);
});

test('a package that is declared and never used, or that only draws, does no harm', async () => {
  const layout = { 'xmlns:layout': 'http://www.sbml.org/sbml/level3/version1/layout/version1' };
  const source = documentOf(
    { Parameters, Rules: [assignment('x', 2)], Things: ['<layout:layout/>'] },
    { ...COMP, ...layout },
  );
  expect((await readSbml(source)).histories).toEqual(['x']);
});

const LAUGHS = `<!DOCTYPE sbml [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><sbml level="3"><model id="&b;"/></sbml>`;
const OUTSIDE = `<!DOCTYPE sbml [<!ENTITY a SYSTEM "other.xml">]><sbml level="3">&a;</sbml>`;

test.each([
  ['cut short', '<sbml level="3">\n<model>', /line 2 .*malformed/],
  ['empty', '', /malformed/],
  ['with entities of its own', LAUGHS, /entity isn't defined/],
  ['with an outside entity', OUTSIDE, /entity isn't defined/],
  ['nested 2,000 deep', '<a>'.repeat(2000) + '</a>'.repeat(2000), /nested/],
  ['nested 200,000 deep', '<a>'.repeat(2e5) + '</a>'.repeat(2e5), /nested/],
  ['of another kind', '<html/>', /<html>, not <sbml>/],
  ['of Level 1', '<sbml level="1"/>', /Level 1/],
])('XML that is %s', async (_, text, message) => {
  const error = await readSbml(new Blob([text])).catch((error) => error);
  expect([error.constructor, error.message]).toEqual([FormatError, expect.stringMatching(message)]);
});

test('functions that call each other for ever', async () => {
  const FunctionDefinitions = [lambda('f', ['a'], ['<ci>g</ci>', 'a']), lambda('g', ['a'], ['<ci>f</ci>', 'a'])];
  await expect(readSbml(withRule(['<ci>f</ci>', 1], { FunctionDefinitions }))).rejects.toThrow("'f' is recursive");
});

test.each([
  ['double in length', (call) => ['plus', [call, 'a'], [call, 'a']]],
  ['double in calls', (call) => [call, [call, 'a']]],
])('functions that %s at each of 40 levels', async (_, bodyOf) => {
  const levels = Array.from({ length: 40 }, (_, i) => lambda(`f${i + 1}`, ['a'], bodyOf(`<ci>f${i}</ci>`)));
  const source = withRule(['<ci>f40</ci>', 1], { FunctionDefinitions: [lambda('f0', ['a'], 'a'), ...levels] });
  await expect(readSbml(source)).rejects.toThrow(LimitError);
});

test('a net rate is no propensity', async () => {
  const source = documentOf({
    Compartments: [compartment('cell', 1)],
    Species: ['A', 'B'].map((id) => species(id, { initialAmount: 5 })),
    Reactions: [reaction('R', ['A'], ['B'], ['minus', 'A', 'B'], { reversible: true })],
  });
  await expect(readSbml(source, { method: 'gillespie' })).rejects.toThrow("'R' is reversible");
});

test("a time axis that doesn't start with the model", async () => {
  await expect(readSbml(withRule(1), { time: axis('time', [1, 2]) })).rejects.toThrow('starts at time 0');
});
