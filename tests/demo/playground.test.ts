import { readFileSync } from 'node:fs';
import { CompletionContext } from '@codemirror/autocomplete';
import { EditorState } from '@codemirror/state';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { build } from '../../demo/playground/build.ts';
import { embedCode } from '../../demo/playground/embed.ts';
import { EXAMPLES } from '../../demo/playground/examples.ts';
import { complete } from '../../demo/playground/language.ts';
import { fragmentOf, sharedIn } from '../../demo/playground/link.ts';
import { mistakesIn, placed } from '../../demo/playground/mistakes.ts';
import { parse } from '../../demo/playground/parse.ts';
import { PlacedError } from '../../demo/playground/pieces.ts';
import { concernAbout, concernAboutText } from '../../demo/playground/size.ts';
import { SliderPlaces } from '../../demo/playground/sliders.ts';
import { modelFromJSON } from '../../engine/index.ts';

const sample = (name: string) => readFileSync(new URL(`samples/${name}`, import.meta.url), 'utf8').trim();
const markOf = (text, { message, span }) => ({ message, marked: span && text.slice(span.start, span.end) });

function run(text: string, options = {}) {
  const { model, trials } = build(parse(text));
  return model.run({ seed: 1, ...(trials && { trials }), ...options });
}

const lastX = async (text: string) => (await run(text, { backend: 'js' })).x.isel({ time: -1 }).item();

function faultOf(text) {
  try {
    build(parse(text));
  } catch (error) {
    expect(error).toBeInstanceOf(PlacedError);
    return markOf(text, error);
  }
}

describe("the playground's equations", () => {
  it.each([
    ["time 0 to 1 by 0.01 # one unit\nmethod rk4\n a = 2 in 0 to 5\r\nx(0) = 3\nx' = -a * x", 3 * Math.exp(-2)],
    ["time 0 to 1 by 1\nk = 3\nx(0) = 1\nx' = -k * x", Math.exp(-3)],
    ["time 0 to 10\nb = 1/10\nx(0) = 1\nx' = -b * ln(2) * x", 0.5],
    ["time 0 to 2 by 1\nβ = 2^2 in 0 to 2*pi\nhalf = β / 2\ny' = half\nx = y^2 + ln(e)", 17],
    ["time 0 to 1 by 1\na = −6 ÷ 3\nx(0) = 1\nx' = a × x²", 1 / 3],
    ["time 0 to 2 by 1\nx(0) = 1\nx' = -delay(x, 1)", -0.5],
    ['time 0 to 10 by 5\na = 3\nx(0) = 0\nat 1, minimum(a, 4): x = x + t', 4],
    ['time 0 to 10 by 5\nx(0) = 0\nevery 4 from 1: x = x + t', 15],
    ["time 0 to 2.5 by 0.5\ny' = 1\nx(0) = 0\nwhen (t > 0 ? y : 0) > 1: y = 0, x = x + t", 3],
    ['time 0 to 1 by 1\nA(0) = 1\nA -> 2 x at A', 2 * (1 - Math.exp(-1))],
    ['time 0 to 1 by 1\n-> x at 2\nx -> 0 at x', 2 * (1 - Math.exp(-1))],
    ["time 0 to 1 by 1\nwhen = 2\nat = 3\nx' = when * at", 6],
  ])('give the model that they describe: %j', async (text, expected) => {
    expect(await lastX(text)).toBeCloseTo(expected, 5);
  });

  it('keep a predator and its prey on their orbit by default', async () => {
    const { x, y } = await run("x(0) = 10\ny(0) = 10\nx' = 1.5*x - x*y\ny' = x*y - 3*y");
    const [prey, predators] = [x, y].map((each) => each.isel(-1).item());
    const invariant = (x, y) => x - 3 * Math.log(x) + y - 1.5 * Math.log(y);
    expect(invariant(prey, predators)).toBeCloseTo(invariant(10, 10), 2);
  });

  it('sweep a param into a fan, in place of its slider', async () => {
    const text = "time 0 to 1 by 1\na = 1\nb = 2\nsweep a from 0.1 to 0.3 by 0.1\nx' = a * b";
    const { sliders, plots } = build(parse(text));
    expect([Object.keys(sliders), plots[0].fan]).toEqual([['b'], 'a']);
    const { x } = await run(text, { backend: 'js' });
    expect(x.axis('a').labels).toEqual([0.1, 0.2, 0.3]);
    expect(x.sel({ time: 1, a: 0.3 }).item()).toBeCloseTo(0.6, 9);
  });

  it.each(Object.entries(EXAMPLES))('run the example %s, unasked', async (_, text) => {
    expect(concernAboutText(text) ?? concernAbout(parse(text))).toBeUndefined();
    const result = await run(text, { checkFinite: true });
    for (const name of build(parse(text)).plots.flatMap(({ histories }) => histories))
      expect(result.get(name).std().item()).toBeGreaterThan(0.1);
  });

  it.each([
    ["rate = 1\nx' = -rat * x", 'rat', /rate/],
    ["x' = 1 + * 2", '*', /\*/],
    ["x' = 1\nhello there", 'hello there', /A line is like/],
    ["x' = -2x", 'x', /like 2 \* x/],
    ["a = 0,5\nx' = a", ',', /with a point/],
    ["x' = 1\nwhen x = 1: x = 0", '=', /A condition is like/],
    ["x' = 1\nat 5: x += 1", 'at 5: x += 1', /in full/],
    ['dx/dt = 1', 'dx/dt = 1', /prime/],
    ["a = b + 1\nx' = a", 'b', /unknown/],
    ["a = 1 / 0\nx' = a", '1 / 0', /Infinity/],
    ["a = 5 in 0 to 1\nx' = a", '5', /outside/],
    ["x' = 1\nx = 2", 'x', /already defined/],
    ["time 0 to 1 by 0\nx' = 1", '0', /step/],
    ["x' = 1\nplot x, why", 'why', /equations for x/],
    ["method rk5\nx' = 1", 'rk5', /rk4/],
    ['p[k] = q[k]\nq[k] = p[k]', 'q[k]', /cycle/],
    ["pery(0) = 10\nprey' = prey", 'pery', /no equation.*prey/],
    ["method rk4\nx' = 1 + pow(x)", 'pow(x)', /2 operands/],
    ["x' = ln(x)^2 + ln(why)", 'why', /unknown/],
    ["x' = 1\ny = x + x + why", 'why', /unknown/],
    ["method adaptive\nx' = 1\nnoise x = 1", 'adaptive', /euler/],
    ["x' = 1\ny' = 1\nat 1: x = 2 * y, y = why", 'why', /unknown/],
    ["x' = 1\nat 1, 2 + why: x = 0", 'why', /unknown/],
    ["a = 1\nx' = 1\nwhen x > 1: a = 0", 'a', /is a param/],
    ['A + -> B at 1', '', /side of a reaction/],
    ['A -> B at A * why', 'why', /unknown/],
    ["x' = 1\nsweep a from 0 to 1", 'a', /No formula reads/],
    ["x' = 1\ntrials 5", 'trials 5', /something random/],
    ["x' = a\ny' = x\nsweep a from 0 to 1\nplot y against x", 'x', /phase portrait/],
    ["x' = 1\nsweep x from 0 to 1", 'x', /Only a param/],
    ["x' = a\nsweep a from 0 to 1e9 by 1", 'sweep a from 0 to 1e9 by 1', /1 to 200/],
  ])('mark the fault in %j', (text, marked, message) => {
    expect(faultOf(text)).toEqual({ marked, message: expect.stringMatching(message) });
  });

  it('mark every line that is at fault', () => {
    const text = "a = 5 in 0 to 1\nx' = a\nwhat";
    expect(mistakesIn(parse(text)).map((mistake) => markOf(text, mistake).marked)).toEqual(['5', 'what']);
  });

  it.each([
    ["x(0) = 1\nx' = x * x", 'x * x'],
    ["x' = 1\nevery 0: x = 0", 'every 0: x = 0'],
    ['method gillespie\n-> x at -1', '-> x at -1'],
  ])('mark what makes the run of %j fail', async (text, marked) => {
    const error = await run(text).catch((error) => error);
    expect(markOf(text, placed(error, parse(text))).marked).toBe(marked);
  });

  it('take any name', () => {
    expect(build(parse("constructor = 1\n__proto__' = constructor")).model.histories).toEqual(['__proto__']);
  });

  it('fail only with a placed error, whatever is typed', () => {
    const words = [..."xa'= \n1-*()#^,:", '(0)', '[k]', '[k-1]', 'time ', ' to ', ' at ', '->', 'ln', ': x = '];
    const starts = fc.constantFrom('', "x' = ", 'x[k] = ', 'a = ', 'noise x = ', 'plot ', 'at ', 'when ', 'x -> a at ');
    const line = fc.tuple(starts, fc.string({ unit: fc.constantFrom(...words), maxLength: 6 }));
    const texts = fc.array(line, { maxLength: 3 }).map((lines) => lines.map((parts) => parts.join('')).join('\n'));
    fc.assert(
      fc.property(texts, (text) => void faultOf(text)),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("the playground's editor", () => {
  const offered = (text: string) =>
    complete(new CompletionContext(EditorState.create({ doc: text }), text.length, false))?.options.map(
      ({ label }) => label,
    );

  it('offers what fits the place', () => {
    expect(offered("births = 1\nhares' = b")).toEqual(expect.arrayContaining(['births', 'hares', 'delay', 'ln']));
    expect(offered("births = 1\nhares' = 1\nplot h")).toEqual(['hares']);
    expect(offered('method s')).toContain('stiff');
    expect(offered("births = 1\nhares' = births")).toBeUndefined();
    expect(offered('# a comm')).toBeUndefined();
  });

  it('keeps a slider through edits, but not against the text', () => {
    const places = new SliderPlaces();
    places.put(parse('a = 1\nb = 2').params, { a: 3, b: 2 });
    expect(places.moved(parse('c = 0\na = 1\nb = 2'))).toEqual({ a: 3 });
    expect(places.moved(parse('a = 1.5'))).toEqual({});
    expect(places.moved(parse('a = 1 in 0 to 2'))).toEqual({});
  });

  it('gives embed code in which text stays text', () => {
    const scene = build(parse("a = 1\nx' = x < a & t < 5 ? 1 : 0"));
    const code = embedCode({ ...scene, sliders: { a: { label: "it's </script>" } } }, { a: 2 }, { seed: 7 });
    const attribute = (name) => JSON.parse(new RegExp(`${name}='(.*?)'`).exec(code)[1]);
    expect(['sliders', 'params', 'options'].map(attribute)).toEqual([
      { a: { label: "it's </script>" } },
      { a: 2 },
      { seed: 7 },
    ]);
    expect(modelFromJSON(/json">([^<]*)</.exec(code)[1]).toJSON()).toEqual(scene.model.toJSON());
  });
});

describe('a shared model', () => {
  it.each([
    ["time 0 to 1e9 by 1\nx' = 1", /1,000,000,000 steps/],
    ["time 0 to 1e4 by 1\ntrials 200\nx' = 1", /2,000,000 values/],
    ["x' = sum(ones(1e9))", /calls sum/],
    ["a = sum(ones(1e9))\nx' = a", /calls sum/],
    ["x' = 1\nat 1: x = sum(ones(1e9))", /calls sum/],
    ['-> x at sum(ones(1e9))', /calls sum/],
    ['x[k] = x[k-60000000]', /long lags/],
    ['lag = 6e7\nx[k] = x[k-lag]', /long lags/],
    ['a = 9000\nx[k] = x[k-a*a]', /long lags/],
    ['slid = 1\nx[k] = x[k-slid]', /long lags/],
    ["method euler\nx' = delay(x, 1e7)", /long lags/],
    [`x' = 1${'\nplot x'.repeat(50)}`, /50 plots/],
  ])('is held back if it may be large (%#)', (text, concern) => {
    expect(concernAbout(parse(text), { slid: 6e7 })).toMatch(concern);
  });

  it('survives its link', () => {
    const shared = { text: "# ½ & <b>%\nx' = 1 + x", sliders: { β: 0.1 + 0.2, text: -1e-9 }, seed: 7 };
    expect(sharedIn(new URL(`https://example.org/${fragmentOf(shared)}`).hash)).toEqual(shared);
  });

  it.each(JSON.parse(sample('runs-1.json')))('gives the run that its link of version 1 gave (%#)', async (released) => {
    const { x } = await run(sharedIn(released.link).text);
    expect([...(await x.isel({ time: released.indices }).data())]).toEqual(
      released.x.map((value) => expect.closeTo(value, 10)),
    );
  });

  it('is read from a link of each version, and refused from a later or a damaged one', () => {
    expect(sharedIn(sample('link-1.txt')).text).toMatch(/^a = 2\nx' = a - x\n+method euler/);
    const link = sample('link-2.txt');
    expect(sharedIn(link)).toEqual({ text: "a = 2\nx' = a - x\nnoise x = 1", sliders: { a: 0.5 }, seed: 42 });
    expect(() => sharedIn(link.replace('version=2', 'version=3'))).toThrow(/another version/);
    expect(() => sharedIn(link.replace('seed=42', 'seed=x'))).toThrow(/damaged: its seed/);
  });
});
