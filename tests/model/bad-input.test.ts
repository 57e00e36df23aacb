import { ArgumentError, AxisError, array, axis, calc, FormulaError, model, rangeAxis, sequence } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { modelOf, sir, steps, valuesOf } from './helpers.ts';

describe('bad input', () => {
  const failure = (build) => {
    try {
      build();
    } catch (error) {
      return error;
    }
  };

  test("a formula's fault names its history, field and place", () => {
    const unknown = failure(() => modelOf({ x: { init: 1, update: 'x[k-1] * rte' } }, { params: { rate: 1 } }));
    expect(unknown).toBeInstanceOf(FormulaError);
    expect(unknown.message).toMatch(/update of 'x'.*Did you mean 'rate'.*column 10/s);
    expect(unknown).toMatchObject({ history: 'x', field: 'update', span: { start: 9, end: 12 } });
    expect(failure(() => modelOf({ x: { past: '1 + * 2' } }))).toMatchObject({ field: 'past', span: { start: 4 } });

    const params = { a: array([1], [axis('pop', ['e'])]), b: array([1], [axis('pop', ['i'])]) };
    const mismatch = failure(() => modelOf({ x: { update: '1 + a * b' } }, { params }));
    expect(mismatch).toBeInstanceOf(AxisError);
    expect(mismatch).toMatchObject({ history: 'x', span: { start: 6, end: 7 } });
  });

  test.each([
    [{ x: { init: 1, update: 'x + 1' } }, /x\[k-1\] or x\[k\]/],
    [{ x: { init: 1, update: ({ x }) => calc`${x} + 1` } }, /x\.at\(k\.sub\(1\)\)/],
    [{ x: { update: ({ tt }) => tt } }, /no param, history or kernel 'tt'/],
    [{ x: { update: () => {} } }, /must return/],
    [{ x: { updat: '1' } }, /'x'.*Did you mean 'update'/],
    [{ x: { update: '1', data: sequence(steps(5)) } }, /update or data/],
    [{ x: { update: [1] } }, /a number, an array, a formula or a function/],
    [{ x: { init: sequence(steps(5)) } }, /init of 'x'.*axis 'time'/],
    [{ x: { update: () => sequence(steps(5)) } }, /update of 'x'.*axis 'time'/],
    [{}, /at least one/],
  ])('%o', (histories, message) => {
    expect(() => modelOf(histories)).toThrow(message);
  });

  test.each([
    [{ params: { betta: 1 } }, /no param 'betta'.*Did you mean 'beta'/],
    [{ params: { beta: '1' } }, /param 'beta' must be a number/],
    [{ record: { J: 'last' } }, /no history 'J'/],
    [{ record: { I: 'first' } }, /'all', 'last'/],
    [{ record: { I: { every: 0 } } }, ArgumentError],
    [{ init: { J: 1 } }, /no history 'J'/],
    [{ dtype: 'int32' }, /dtype/],
    [{ seed: 0.5 }, /seed/],
    [{ parms: {} }, /Did you mean 'params'/],
    [{ params: { beta: sequence('run=0..1'), gamma: sequence('run=0..2') } }, AxisError],
  ])('run(%o)', async (options, error) => {
    await expect(sir.run(options)).rejects.toThrow(error);
  });

  test('a history with no rule is named when it is needed', async () => {
    await expect(modelOf({ x: { init: 1 } }).run()).rejects.toThrow(/'x' has no update/);
  });

  test.each(['js', 'wasm'])(
    'checkFinite names the first history and step to turn non-finite, on %s',
    async (backend) => {
      const m = model({
        time: rangeAxis('day', { stop: 5, step: 0.5 }),
        params: { end: 100 },
        histories: { effect: { update: 'cause[k] + 1' }, cause: { update: 'sqrt(end - k)' } },
      });
      const options = { params: { end: array([100, 6, 8], ['run=a,b,c']) }, record: { effect: 'last' }, backend };
      const fault = { history: 'cause', index: 7, time: 3.5, message: expect.stringContaining('day 3.5') };
      await expect(m.run({ ...options, checkFinite: true })).rejects.toMatchObject(fault);
      await expect((await m.start({ ...options, checkFinite: true })).advance({ to: 5 })).rejects.toMatchObject(fault);
      await expect(m.run({ params: { end: -1 }, checkFinite: true })).rejects.toMatchObject({ index: 0 });
      expect((await m.run({ checkFinite: true })).keys()).toHaveLength(2);
      expect(valuesOf((await m.run(options)).effect)[1]).toBeNaN();
    },
  );
});
