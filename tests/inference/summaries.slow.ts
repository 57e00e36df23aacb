import { expect, test } from 'vitest';
import { axis, model, sequence } from '../../engine/index.ts';

test('summarises more values than an array can have', async () => {
  const ramp = model({
    time: axis('time=0..2200'),
    params: { slope: 1 },
    histories: { x: { init: 0, update: 'x[k-1] + slope' } },
  });
  const params = { slope: sequence('member=1..1000000', { initial: 1, inc: 1 }) };
  const { peak, x } = await ramp.run({ params, summaries: { peak: ({ x }) => x.max('time') }, record: { x: 'last' } });
  expect([peak.isel(-1).item(), peak.equals(x)]).toEqual([2.2e9, true]);
  const whole = ramp.run({ params, summaries: { middle: ({ x }) => x.median('time') } });
  await expect(whole).rejects.toThrow(/summary 'middle'.* would take [\d.]+ GB/);
});
