import { model, timeAxis } from 'ordinate';

export const smooth = model({
  time: timeAxis({ stop: 120, step: 0.5, unit: 'day' }),
  method: 'adaptive',
  params: { people: 500, first: 2, r0: 2, recovery: 0.2 },
  histories: {
    S: { init: 'people - first' },
    I: { init: 'first' },
    R: { init: 0 },
  },
  reactions: {
    infect: {
      rate: 'r0 * recovery * S * I / people',
      change: { S: -1, I: 1 },
    },
    recover: { rate: 'recovery * I', change: { I: -1, R: 1 } },
  },
});

// The same reactions, fired one at a time.
export const exact = smooth.extend({ method: 'gillespie' });

export type Setting = Record<'people' | 'first' | 'r0', number>;

export async function outbreaks(params: Setting, seed: number) {
  const record = { I: 'all', S: 'last', R: 'last' } as const;
  const [equations, runs] = await Promise.all([
    smooth.run({ params, record }),
    // This adds the axis `trial`, with its own draws for each run.
    exact.run({ params, record, seed, trials: 1000 }),
  ]);
  return { equations, runs };
}
