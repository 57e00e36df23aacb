import { calc, model, random, timeAxis } from 'ordinate';

/** The range that is safe and effective, in mg/L. */
export const RANGE = { low: 5, high: 15 };

// The liver clears the drug, but can only work so fast.
export const drug = model({
  time: timeAxis({ stop: 168, step: 0.5, unit: 'h' }),
  method: 'adaptive',
  params: {
    dose: 300, // mg
    interval: 12, // h
    loading: 1, // the first dose, in doses
    absorption: 0.8, // a share of the gut's drug, each hour
    volume: 50, // L
    capacity: 80, // mg/h
    halfway: 20, // the mg/L at which half of that is used
  },
  histories: {
    gut: { init: 'loading * dose', derivative: '-absorption * gut' },
    level: {
      init: 0,
      derivative: `(absorption * gut -
        capacity * level / (halfway + level)) / volume`,
    },
  },
  events: {
    pill: {
      every: 'interval',
      start: 'interval',
      set: { gut: 'gut + dose' },
    },
  },
});

// How far each patient is from the typical one, in three ways.
const [gut, body, liver] = [1, 2, 3].map((seed) =>
  random.normal({ axes: 'patient=1..1000', seed }),
);

export type Schedule = Record<
  'dose' | 'interval' | 'loading' | 'variety',
  number
>;

export async function treat({ variety, ...schedule }: Schedule) {
  // A param with an axis is swept, so these make 1,000 runs.
  const patients = {
    absorption: calc`0.8 * exp(${variety} * ${gut})`,
    volume: calc`50 * exp(${variety} * ${body})`,
    capacity: calc`80 * exp(${variety} * ${liver})`,
  };
  const { level } = await drug.run({
    params: { ...schedule, ...patients },
    record: { level: 'all' },
  });
  return level;
}
