import {
  array,
  axis,
  boxKernel,
  calc,
  compressedKernel,
  convolve,
  delay,
  exponentialKernel,
  kernel,
  model,
  poisson,
  sequence,
  slice,
  timeAxis,
  X,
} from 'ordinate';

const time = timeAxis({ stop: 2, step: 0.1, unit: 's' });
const age = axis('age=0..3');
const weights = array([1, 0.5, 0.25, 2], [age]);

const source = model({ time, method: 'heun', histories: { xi: { init: 0, derivative: '-xi', noise: 0.5 } } });

const cohorts = model({
  time,
  params: { lag: 5, cap: Infinity, gaps: array([1, NaN, -Infinity, 2], [age]) },
  kernels: { K: exponentialKernel({ decay: 0.4, delay: 0.15 }).add(kernel('s * lag', { memory: 0.3 })) },
  histories: {
    drive: { past: 0 },
    input: { data: sequence(time) },
    births: { kind: 'spiketrain', past: 0, update: ({ input, k }) => poisson(input.at(k).div(20)) },
    people: {
      init: weights,
      past: 'cos(t)',
      update: ({ people, births, drive, lag, cap, K, k }) => {
        const before = people.at(k.sub(lag)).minimum(cap);
        const pooled = convolve(people, compressedKernel(boxKernel({ stop: 0.25 }), { into: weights, out: 0.1 }));
        const aged = before.set(X.age.lt(1), births.at(k)).add(before.sum(age.sel(slice(2, 3))).mul(0.1));
        return calc`${aged.set({ age: slice(3, null) }, pooled.mean())} + ${convolve(drive, K)}`;
      },
    },
  },
});

/** Uses every part of the stored forms. The samples were made from it. */
export const stored = model({ submodels: { source, cohorts }, connect: { 'cohorts.drive': 'source.xi' } });

export const storedOptions = {
  seed: 11,
  params: { 'cohorts.lag': 7 },
  record: { 'cohorts.people': { every: 2 }, 'cohorts.births': 'all', 'source.xi': 'last' },
};

const pops = array([1, 2], ['pop=a,b']);
const modes = array(
  [
    [1, 0.2],
    [0.5, -1],
  ],
  ['pop=a,b', 'mode=u,v'],
);

/**
 * Version 1 gave `x`, `echo` and `v` the axis `mode`. Its sample was made from this with `feedbackOptions`: 4 steps, 7
 * assigned to `count`, 4 more steps, and `echo` locked.
 */
export const feedback = model({
  time,
  kernels: {
    B: compressedKernel(boxKernel({ stop: 0.25 }), { into: modes, out: modes }),
    E: compressedKernel(exponentialKernel({ decay: 0.5 }), { into: modes, out: modes }),
  },
  histories: {
    count: { init: 0, update: 'count[k-1] + 1' },
    drive: { init: 0, update: '0.5 * drive[k-1] + normal()' },
    x: { init: pops, update: '0.5 * x[k-1] + convolve(x, B) + drive[k]' },
    echo: { update: '2 * x[k]' },
    total: { update: 'sum(x[k])' },
    v: { init: pops, past: 0, derivative: 'convolve(v, E)' },
  },
});

export const feedbackOptions = {
  seed: 3,
  record: { count: 'all', drive: 'last', x: 'all', echo: 'all', total: 'all', v: 'all' },
};

/** Uses what version 2 added. Its samples were made from this, the snapshot at time 2. */
export const dosed = model({
  time: axis('time', [0, 0.5, 2, 3, 7]),
  method: 'adaptive',
  rtol: 1e-8,
  params: { k: 0.4, late: 2.5 },
  histories: {
    gut: { init: 'blood + 1', atol: 1e-10 },
    blood: { init: 0, derivative: ({ blood, t }) => delay(blood, 0.75).mul(t).mul(-0.05) },
    alarms: { init: 0 },
  },
  reactions: { absorb: { rate: 'k * gut', change: { gut: -1, blood: ({ k }) => k.add(0.5) } } },
  events: {
    pill: { at: [0, 'late'], set: { gut: 'gut + 2' } },
    drip: { every: 3, start: 1, set: { blood: ({ blood }) => blood.add(0.1) } },
    alarm: { when: 'blood > 1', initial: true, set: { alarms: 'alarms + t' } },
  },
});
