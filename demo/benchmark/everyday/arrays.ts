import { array, sub, zeros } from 'ordinate';
import { range } from '../workloads.ts';
import { type Everyday, uniform } from './kit.ts';

export const matmul: Everyday = {
  title: 'Matrix product',
  description: 'two matrices of 600 × 600',
  setUp() {
    const n = 600;
    const [a, b] = [uniform(n * n, 1), uniform(n * n, 2)];
    const [A, B] = [array(a, [range('i', n), range('j', n)]), array(b, [range('j', n), range('l', n)])];
    return {
      ours: () => A.matmul(B),
      plain() {
        const product = new Float64Array(n * n);
        for (let i = 0; i < n; i++) {
          for (let j = 0; j < n; j++) {
            const factor = a[i * n + j];
            for (let l = 0; l < n; l++) product[i * n + l] += factor * b[j * n + l];
          }
        }
        return product;
      },
    };
  },
};

export const median: Everyday = {
  title: 'Medians',
  description: 'of 501 runs, on each of 2,000 days',
  setUp() {
    const [days, runs] = [2000, 501];
    const values = uniform(days * runs, 3);
    const table = array(values, [range('day', days), range('run', runs)]);
    const medianOn = (day: number): number => values.slice(day * runs, (day + 1) * runs).sort()[runs >> 1];
    return {
      ours: () => table.median('run'),
      plain: () => Float64Array.from({ length: days }, (_, day) => medianOn(day)),
    };
  },
};

export const sort: Everyday = {
  title: 'Sort',
  description: 'a million values',
  setUp() {
    const values = uniform(1e6, 4);
    const list = array(values, [range('id', values.length)]);
    return { ours: () => list.sortValues(), plain: () => values.slice().sort() };
  },
};

export const groups: Everyday = {
  title: 'Age groups',
  description: 'sums of five ages, in 580 towns × 120 ages × 60 years',
  setUp() {
    const [towns, ages, years] = [580, 120, 60];
    const values = uniform(towns * ages * years, 5);
    const people = array(values, [range('town', towns), range('age', ages), range('year', years)]);
    return {
      ours: () => people.sum(people.axis('age').by(5)),
      plain() {
        const sums = new Float64Array(values.length / 5);
        for (let row = 0; row < towns * ages; row++) {
          const to = ((row / 5) | 0) * years;
          for (let year = 0, from = row * years; year < years; year++) sums[to + year] += values[from + year];
        }
        return sums;
      },
    };
  },
};

export const cumsum: Everyday = {
  title: 'Running totals',
  description: 'along 1,000 days, in 4,000 runs',
  setUp() {
    const [runs, days] = [4000, 1000];
    const values = uniform(runs * days, 6);
    const table = array(values, [range('run', runs), range('day', days)]);
    return {
      ours: () => table.cumsum('day'),
      plain() {
        const totals = new Float64Array(values.length);
        for (let run = 0; run < runs; run++) {
          for (let i = run * days, total = 0; i < (run + 1) * days; i++) totals[i] = total += values[i];
        }
        return totals;
      },
    };
  },
};

export const yearLoop: Everyday = {
  title: 'Loop over years',
  description: 'a script that assigns 40 towns × 100 ages for each of 60 years',
  setUp() {
    const [towns, ages, years] = [40, 100, 60];
    const axes = [range('town', towns), range('age', ages), range('year', years)];
    const [start, deaths] = [uniform(towns * ages, 7, 100, 200), uniform(towns * ages * years, 8, 0, 0.05)];
    const [census, mortality] = [array(start, axes.slice(0, 2)), array(deaths, axes)];
    return {
      ours() {
        let people = zeros(axes).set({ year: 0 }, census);
        for (let year = 1; year < years; year++) {
          const survivors = people.sel({ year: year - 1 }).mul(sub(1, mortality.sel({ year })));
          people = people.set({ year }, survivors.roll('age'));
        }
        return people;
      },
      plain() {
        const people = new Float64Array(deaths.length);
        for (let i = 0; i < start.length; i++) people[i * years] = start[i];
        for (let year = 1; year < years; year++) {
          for (let town = 0; town < towns; town++) {
            for (let age = 0; age < ages; age++) {
              const from = (town * ages + age) * years + year;
              people[(town * ages + ((age + 1) % ages)) * years + year] = people[from - 1] * (1 - deaths[from]);
            }
          }
        }
        return people;
      },
    };
  },
};
