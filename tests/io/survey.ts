import { array, axis, session, timeAxis } from 'ordinate';

const lake = axis('lake', ['Léman', 'Annecy']);

export const ARRAYS = {
  perch: array(
    [
      [5, 22],
      [30, -4],
    ],
    [lake, 'year=2018,2019'],
  ),
  heat: array(
    [
      [0.5, NaN],
      [1, 2],
      [3, 4],
      [5, 6],
    ],
    [timeAxis({ start: 0, stop: 0.3, step: 0.1, unit: 'day' }), lake],
  ),
  frozen: array([true, false], [lake]),
  warden: array(['Zoé', 'Max'], [lake]),
  total: array(53),
};
export const OTHERS = { lake, deep: lake.sel(['Léman']).named('deep'), boats: 12, author: 'Zoé' };
export const META = { title: 'Survey, "final"', edition: 3, share: 0.35, checked: true, on: new Date('2022-05-17') };

/** The session that samples/v1 holds in each format. */
export const survey = (format: string) => session(format === 'h5' ? { ...ARRAYS, ...OTHERS } : ARRAYS, { meta: META });
