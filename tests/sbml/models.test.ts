import { describe, expect, test } from 'vitest';
import { array, axis, modelFromJSON } from '../../engine/index.ts';
import { readSbml } from '../../engine/io/index.ts';
import {
  assignment,
  compartment,
  DELAY,
  documentOf,
  event,
  initially,
  lambda,
  math,
  parameter,
  rate,
  reaction,
  species,
  TIME,
  tag,
} from './documents.ts';

const TIMES = [0, 1, 2, 4];
const time = axis('time', TIMES);
const TIGHT = { rtol: 1e-9, atol: 1e-12 };

const read = (lists, options = {}, root = {}) => readSbml(documentOf(lists, root), { time, ...options });
const runOf = async (lists, options = {}, root = {}) => (await read(lists, options, root)).run(TIGHT);

function expectCourse(run, name, formula) {
  expect(run.get(name).toNested()).toEqual(TIMES.map((t) => expect.closeTo(formula(t), 6)));
}

/** A turns into two B, in a cell of size 2. */
const DECAY = {
  Compartments: [compartment('cell', 2)],
  Species: [species('A', { initialConcentration: 3 }), species('B', { initialAmount: 0, hasOnlySubstanceUnits: true })],
  Parameters: [parameter('k', 0.5)],
  Reactions: [reaction('R', ['A'], [{ species: 'B', stoichiometry: 2 }], ['times', 'cell', 'k', 'A'])],
};
const left = (t) => Math.exp(-0.5 * t);

describe('reactions', () => {
  test('plain constants are params, and the rest histories', async () => {
    const model = await read(DECAY);
    expect([model.params, model.histories]).toEqual([{ cell: 2, k: 0.5 }, ['A', 'B', 'R']]);
  });

  test.each([
    [undefined, 3, 12],
    ['amount', 6, 12],
    ['concentration', 3, 6],
  ])('species: %s', async (unit, first, last) => {
    const run = await runOf(DECAY, { species: unit });
    expectCourse(run, 'A', (t) => first * left(t));
    expectCourse(run, 'B', (t) => last * (1 - left(t)));
    expectCourse(run, 'R', (t) => 3 * left(t));
  });

  test('the default time is 0 to 100', async () => {
    const { labels } = (await readSbml(documentOf(DECAY))).time;
    expect([labels[0], labels.at(-1)]).toEqual([0, 100]);
  });

  test('the model can be stored, swept and fitted', async () => {
    const model = modelFromJSON(JSON.stringify(await read(DECAY)));
    const swept = await model.run({ ...TIGHT, params: { k: array([0.5, 1], 'speed=slow,fast') } });
    expect(swept.get('A').sel({ time: 2 }).toNested()).toEqual([1, 2].map((x) => expect.closeTo(3 * Math.exp(-x), 6)));
    const observed = array(
      TIMES.map((t) => 3 * Math.exp(-0.8 * t)),
      [time],
    );
    const { params } = await model.fit({ wrt: ['k'], residuals: ({ A }) => A.sub(observed) });
    expect(params.k.item()).toBeCloseTo(0.8, 4);
  });

  test('a local parameter hides a global one, and is named after its reaction', async () => {
    const locals = [tag('localParameter', { id: 'k', value: 1 })];
    const model = await read({
      ...DECAY,
      Reactions: [reaction('R', ['A'], [], ['times', 'cell', 'k', 'A'], { locals })],
    });
    expect(model.params['R.k']).toBe(1);
    expectCourse(await model.run(TIGHT), 'A', (t) => 3 * Math.exp(-t));
  });

  test('a boundary species feeds a reaction and is left alone', async () => {
    const Species = [species('A', { initialConcentration: 3, boundaryCondition: true }), DECAY.Species[1]];
    const model = await read({ ...DECAY, Species });
    expect(model.params.A).toBe(3);
    expectCourse(await model.run(TIGHT), 'B', (t) => 6 * t);
  });

  test('conversion factors and a stoichiometry with a rule scale the change', async () => {
    const lists = {
      Compartments: [compartment('cell', 1)],
      Species: [species('A', { initialAmount: 0 }), species('B', { initialAmount: 0, conversionFactor: 'own' })],
      Parameters: [parameter('all', 3), parameter('own', 5)],
      Rules: [assignment('n', TIME)],
      Reactions: [reaction('R', [], ['A', { species: 'B', id: 'n' }], 1)],
    };
    const run = await runOf(lists, {}, { model: { conversionFactor: 'all' } });
    expectCourse(run, 'A', (t) => 3 * t);
    expectCourse(run, 'B', (t) => 2.5 * t * t);
  });

  test('a growing compartment dilutes what is in it', async () => {
    const run = await runOf({ ...DECAY, Reactions: [], Rules: [rate('cell', 1)] });
    expectCourse(run, 'A', (t) => 6 / (2 + t));
  });

  test('amounts far below the default tolerance are still followed', async () => {
    const model = await read({ ...DECAY, Compartments: [compartment('cell', 1e-18)] }, { species: 'amount' });
    expect((await model.run()).get('A').sel(4).item() / 3e-18).toBeCloseTo(left(4), 5);
  });

  test('gillespie counts molecules, also where concentrations are shown', async () => {
    const Species = [species('A', { initialAmount: 50 }), DECAY.Species[1]];
    const model = await read({ ...DECAY, Species }, { method: 'gillespie' });
    const counts = (await model.run({ trials: 2000, seed: 1 })).get('A').sel({ time: 2 }).mul(2);
    expect(counts.toNested().every(Number.isInteger)).toBe(true);
    const variance = 50 * left(2) * (1 - left(2));
    expect(Math.abs(counts.mean().item() - 50 * left(2))).toBeLessThan(4 * Math.sqrt(variance / 2000));
    expect(counts.var().item() / variance).toBeCloseTo(1, 0.7);
  });

  test("Level 2's parameters, defaults and stoichiometryMath", async () => {
    const reference = tag('speciesReference', { species: 'B' }, tag('stoichiometryMath', {}, math(['plus', 1, 2])));
    const law = tag('kineticLaw', {}, math('v'), tag('listOfParameters', {}, parameter('v', 2)));
    const Reactions = [tag('reaction', { id: 'R' }, tag('listOfProducts', {}, reference), law)];
    expectCourse(await runOf({ ...DECAY, Reactions }, {}, { level: 2, version: 4 }), 'B', (t) => 6 * t);
  });
});

describe('rules', () => {
  test("ids that mean something else in a formula keep their names and the file's meaning", async () => {
    const names = ['k', 't', 'dt', 'gamma', 'exp', 'time', 'pi', 'inf', 'null', 'constructor', '__proto__'];
    const ids = names.map((name) => `<ci>${name}</ci>`);
    const model = await read({
      Parameters: [...names.map((name) => parameter(name, 2)), parameter('x', 0), parameter('y')],
      Rules: [rate('x', ['plus', ...ids, ['exp', 0], TIME]), assignment('y', ['plus', 'x', 't', 'pi'])],
    });
    expect(Object.keys(model.params)).toEqual(names);
    expectCourse(await model.run(TIGHT), 'y', (t) => 23 * t + (t * t) / 2 + 2 + Math.PI);
  });

  test('initial assignments read each other, and the rules, in any order', async () => {
    const run = await runOf({
      Parameters: ['a', 'b', 'c'].map((name) => parameter(name)).concat(parameter('p', 3)),
      InitialAssignments: [initially('a', ['times', 'b', 2]), initially('c', ['plus', 'p', 1])],
      Rules: [assignment('b', ['plus', 'c', TIME]), rate('c', 1)],
    });
    expectCourse(run, 'a', () => 8);
    expectCourse(run, 'b', (t) => 4 + 2 * t);
  });

  test('a file of constants alone is a model too', async () => {
    expect((await read({ Parameters: [parameter('p', 'INF')] })).params).toEqual({ p: Infinity });
  });

  const table = Array.from({ length: 300 }, (_, i) => ['piece', i, ['lt', 'x', i / 100]]);
  const CASES = [
    [['minus', 'x', ['minus', 1, ['minus', 2]]], -1],
    [['divide', 'x', ['times', 2, 4]], 0.25],
    [['power', ['minus', 'x'], 2], 4],
    [['power', ['power', 'x', 3], 2], 64],
    [['power', 'x', -1], 0.5],
    [['plus', ['plus'], ['times']], 1],
    [['root', ['degree', 3], 8], 2],
    [['log', 1000], 3],
    [['log', ['logbase', 'x'], 8], 3],
    [['factorial', ['plus', 'x', 3]], 120],
    [['rem', -7, 'x'], -1],
    [['quotient', -7, 'x'], -3],
    [['max', 1, 'x', 0], 2],
    [['arcsec', 'x'], Math.PI / 3],
    [['coth', 'x'], 1 / Math.tanh(2)],
    [['lt', 1, 'x', 3], 1],
    [['lt', 1, 'x', 2], 0],
    [['plus', 'true', ['gt', 'x', 1]], 2],
    [['xor', 'true', 'x', 'true'], 1],
    [['and', ['or', 'true', 'false'], ['not', ['implies', 'x', 0]]], 1],
    [['piecewise', ['piece', 1, ['gt', 'x', 5]], ['piece', 2, 'x'], ['otherwise', 3]], 2],
    [['piecewise', ...table], 201],
    [Array.from({ length: 500 }).reduce((sum) => ['plus', sum, 'x'], 0), 1000],
    ['<cn type="e-notation"> 1.5 <sep/> 2 </cn>', 150],
    ['<cn type="rational"> 1 <sep/> 4 </cn>', 0.25],
    [['<ci>twice</ci>', ['<ci>twice</ci>', ['plus', 'x', 1]]], 12],
  ];

  test('MathML has its own meaning', async () => {
    const run = await runOf({
      FunctionDefinitions: [lambda('twice', ['x'], ['times', 2, 'x'])],
      Parameters: [parameter('x', 2), ...CASES.map((_, i) => parameter(`y${i}`))],
      Rules: CASES.map(([x], i) => assignment(`y${i}`, x)),
    });
    expect(CASES.map((_, i) => run.get(`y${i}`).sel(0).item())).toEqual(
      CASES.map(([, value]) => expect.closeTo(value, 12)),
    );
  });
});

describe('events', () => {
  const Parameters = [parameter('x', 1), parameter('y', 10)];
  const late = ['geq', TIME, 1.5];
  const lastOf = async (Events) => {
    const run = await runOf({ Parameters, Events });
    return ['x', 'y'].map((name) => (run.has(name) ? run.get(name).sel(4).item() : undefined));
  };

  test('one that watches a species refills it', async () => {
    const run = await runOf({ ...DECAY, Events: [event('E', ['lt', 'A', 1.5], { A: 3 })] });
    expectCourse(run, 'A', (t) => 3 * left(t % (2 * Math.LN2)));
  });

  test.each([
    [true, 1],
    [false, 2],
  ])('one that holds at the start, with initialValue %s', async (initialValue, x) => {
    expect((await lastOf([event('E', 'true', { x: 2 }, { trigger: { initialValue } })]))[0]).toBe(x);
  });

  test.each([
    [true, [10, 1]],
    [false, [10, 10]],
  ])('two at one moment, with useValuesFromTriggerTime %s', async (useValuesFromTriggerTime, values) => {
    const events = [event('E', late, { x: 'y' }), event('F', late, { y: 'x' }, { useValuesFromTriggerTime })];
    expect(await lastOf(events)).toEqual(values);
  });

  test.each([
    [true, 0],
    [false, 10],
  ])('one whose trigger an earlier one takes back, with persistent %s', async (persistent, y) => {
    const when = ['and', late, ['eq', 'x', 1]];
    expect(
      (await lastOf([event('E', when, { x: 2 }), event('F', when, { y: 0 }, { trigger: { persistent } })]))[1],
    ).toBe(y);
  });

  test('a compartment that jumps keeps its amounts', async () => {
    const run = await runOf({ ...DECAY, Reactions: [], Events: [event('E', late, { cell: 6 })] });
    expectCourse(run, 'A', (t) => (t < 1.5 ? 3 : 1));
  });

  test.each([[[]], [[rate('A', 0)]]])(
    'a concentration that is set with its compartment is that of the old size',
    async (Rules) => {
      const run = await runOf({ ...DECAY, Reactions: [], Rules, Events: [event('E', late, { cell: 6, A: 12 })] });
      expectCourse(run, 'A', (t) => (t < 1.5 ? 3 : 4));
    },
  );
});

describe('delays', () => {
  // x' = -x(t - 1) from x = 1, by the method of steps.
  const lagging = (t) => ({ 0: 1, 1: 0, 2: -1 / 2, 4: 5 / 24 })[t];

  test('a kinetic law reads the past of an assignment rule, by a local lag', async () => {
    const law = ['times', 'cell', [DELAY, 'half', 'tau'], 2];
    const model = await read({
      Compartments: [compartment('cell', 2)],
      Species: [species('A', { initialConcentration: 1 })],
      Parameters: [parameter('half')],
      Rules: [assignment('half', ['divide', 'A', 2])],
      Reactions: [reaction('R', ['A'], [], law, { locals: [tag('localParameter', { id: 'tau', value: 1 })] })],
    });
    expect(model.histories).toEqual(['A', 'half']);
    expectCourse(await model.run(TIGHT), 'A', lagging);
    expectCourse(await model.run({ ...TIGHT, params: { 'R.tau': 0 } }), 'A', (t) => Math.exp(-t));
  });

  test('a rate rule reads the past, by a lag that is named delay', async () => {
    const Parameters = [parameter('x', 1), parameter('delay', 1)];
    expectCourse(await runOf({ Parameters, Rules: [rate('x', ['minus', [DELAY, 'x', 'delay']])] }), 'x', lagging);
  });
});
