import { array, calc, model, sequence } from 'ordinate';
import { census } from './census.ts';

// Counted: the census of 2000, each age group split into five years.
const age = sequence('age=0..104');
const groups = census.sel({ year: 2000 }).rename('age', 'group');
const group = calc`minimum(${age} - ${age} % 5, 90)`;
const start = calc`${age} < 95 ? ${groups.sel({ group })} / 5 : 0`;

// Assumed: every rate below is a smooth, plausible shape.
const bySex = (men: number, women: number) =>
  array([men, women], ['sex=men,women']);
const bell = (peak: number, width: number) =>
  calc`exp(-((${age} - ${peak}) / ${width}) ** 2 / 2)`.ratio();

export const projection = model({
  time: 'year=2000..2100',
  params: {
    fertility: 1.8, // children for each woman
    longevity: 1, // the yearly fall in mortality, in percent
    migration: 1, // net arrivals, in millions a year
    age,
    hazard: calc`${bySex(6e-5, 3e-5)} * exp(0.09 * ${age})`,
    mothers: calc`${bySex(0, 1)} * ${bell(29, 6)}`,
    newborns: bySex(0.512, 0.488),
    migrants: calc`${bySex(0.5, 0.5)} * ${bell(27, 12)}`,
  },
  histories: {
    survivors: {
      update: `people[k-1] *
        exp(-hazard * (1 - longevity / 100) ** (t - 2000))`,
    },
    births: {
      update: "fertility * sum(mothers * people[k-1], 'sex', 'age')",
    },
    people: {
      init: start.div(1e6),
      update: `migration * migrants + (age == 0
        ? newborns * births[k]
        : roll(survivors[k], 'age'))`,
    },
    total: { update: "sum(people[k], 'sex', 'age')" },
  },
});

// Each assumption may be off, either way: 7 × 5 × 5 scenarios.
export const doubts = {
  fertility: sequence('births=-3..3', { initial: -0.3, inc: 0.1 }),
  longevity: sequence('deaths=-2..2', { initial: -0.5, inc: 0.25 }),
  migration: sequence('moves=-2..2', { initial: -0.5, inc: 0.25 }),
};
