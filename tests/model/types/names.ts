import {
  axis,
  calc,
  checkedArray,
  checkedParameters,
  convolve,
  exponentialKernel,
  type LabelledArray,
  type Model,
  model,
  normal,
  series,
  timeAxis,
} from 'ordinate';

const time = timeAxis({ stop: 1, step: 0.1 });

const sir = model({
  time,
  params: { beta: 0.3, lag: 2 },
  kernels: { K: exponentialKernel({ decay: 1 }) },
  histories: {
    S: { init: ({ beta }) => beta.neg(), update: 'S[k-1]' },
    I: {
      init: 0,
      update: ({ S, I, K, lag, k, dt }) => calc`${S.at(k.sub(lag))} + ${convolve(I, K)} * ${dt} * ${normal()}`,
    },
    R: { init: 0, derivative: ({ R, I, k }) => R.add(I.at(k.sub(1))) },
  },
});

const whole = await sir.run({ params: { beta: 1 }, init: { S: 1 } });
export const everyHistory: LabelledArray[] = [whole.S, whole.I, whole.R];
const part = await sir.run({ record: { I: 'last' } });
export const recorded: LabelledArray = part.I;
// @ts-expect-error: S is not recorded
part.S;
// @ts-expect-error: no such param
sir.run({ params: { betta: 1 } });
// @ts-expect-error: no such history
sir.run({ record: { J: 'last' } });

const sim = await sir.start({ record: { I: 'last' } });
sim.read('I');
sim.setParams({ lag: 3 });
// @ts-expect-error: no such history
sim.read('J');
// @ts-expect-error: no such param
sim.setParams({ gamma: 3 });

// @ts-expect-error: no such name
model({ time, params: { a: 1 }, histories: { x: { update: ({ b }) => b } } });

const wider = sir.extend({
  params: { gamma: 1 },
  histories: { D: { update: ({ I, gamma, k }) => I.at(k).mul(gamma) } },
});
wider.run({ params: { beta: 1, gamma: 2 }, record: { D: 'all', S: 'all' } });

const composed = model({
  submodels: { town: sir },
  histories: { sick: { update: (scope) => scope['town.I'].at(scope.k) } },
});
export const prefixed: LabelledArray = (await composed.run({ params: { 'town.beta': 1 } }))['town.S'];
// @ts-expect-error: the name has a prefix now
composed.run({ params: { beta: 1 } });

const Params = checkedParameters({ weights: checkedArray([axis('pop=e,i')]) });
const checked = model({
  time,
  params: Params({ weights: 1 }),
  histories: { x: { update: ({ weights }) => weights.sum() } },
});
// @ts-expect-error: no such param
checked.run({ params: { weight: 1 } });

export const anyModel: Model = sir;
export const lone = series({ time, init: 1, update: ({ x, k }) => x.at(k.sub(1)).mul(2) });
