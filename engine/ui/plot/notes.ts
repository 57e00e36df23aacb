import { briefly, counted } from '../base/text.ts';
import type { SeriesFigure } from './figure.ts';
import type { Range } from './ticks.ts';

export const showing = (omissions: readonly string[]): string[] =>
  omissions.length > 0 ? [`Showing ${omissions.join(' and ')}.`] : [];

/** Rounding alone takes no value off a scale. */
export const slackOf = ([least, most]: Range): number => 1e-6 * Math.abs(most - least);

function countIn(lists: readonly ArrayLike<number>[], holds: (value: number) => boolean) {
  const found = { count: 0, series: 0, index: Infinity };
  for (const [series, list] of lists.entries()) {
    for (let index = 0; index < list.length; index++) {
      if (!holds(list[index])) continue;
      found.count++;
      if (index < found.index) Object.assign(found, { series, index });
    }
  }
  return found;
}

const areSo = (count: number, state: string): string =>
  `${counted(count, 'value')} ${count === 1 ? 'is' : 'are'} ${state}`;

/** Says which values of a figure can't be drawn, and where they begin. */
export function gapsIn(figure: SeriesFigure): string[] {
  const { x, names, values } = figure.fan ?? figure;
  const faults: [string, (value: number) => boolean][] = [
    ['infinite', (value) => value === Infinity || value === -Infinity],
    ['missing (NaN)', Number.isNaN],
  ];
  if (figure.options.log) faults.push(['too low for a log scale', (value) => value <= 0 && value > -Infinity]);
  return faults.flatMap(([state, holds]) => {
    const { count, series, index } = countIn(values, holds);
    if (count === 0) return [];
    const which = names[series] && `in ${names[series]}`;
    const where = [count > 1 && 'first', which, 'at', figure.xLabel.replace(/ \(.*\)$/, ''), x.textAt(index)];
    return `${areSo(count, state)}, ${where.filter(Boolean).join(' ')}.`;
  });
}

/** Says how many of the values that are drawn lie beyond a fixed scale, and how far. */
export function overflowsIn(figure: SeriesFigure, values: readonly ArrayLike<number>[], range: Range): string[] {
  const { min, max, log } = figure.options;
  const text = (value: number): string => briefly(figure.isPyramid ? Math.abs(value) : value);
  const beyond = (end: number, sign: number): string[] => {
    let furthest = end;
    const slack = log ? 1e-6 * end : slackOf(range);
    const { count } = countIn(values, (value) => {
      if (!Number.isFinite(value) || (log && value <= 0) || sign * (value - end) <= slack) return false;
      if (sign * (value - furthest) > 0) furthest = value;
      return true;
    });
    const side = figure.isPyramid ? 'beyond' : sign > 0 ? 'above' : 'below';
    return count > 0 ? [`${areSo(count, `${side} ${text(end)}`)} and cut off, reaching ${text(furthest)}.`] : [];
  };
  if (range[0] > range[1]) return [];
  return [...(max === undefined ? [] : beyond(range[1], 1)), ...(min === undefined ? [] : beyond(range[0], -1))];
}
