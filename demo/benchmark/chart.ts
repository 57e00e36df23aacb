/** A card for each workload: a table of times, with bars for their ratios to the plain loop's. */
import { element } from '../shell/dom.ts';
import { BASELINE, type Contestant } from './contestants.ts';
import { duration, problemsOf, type Report, type Result, resultOf, rounded } from './report.ts';
import type { Measured } from './trials.ts';
import { count, type WorkloadId } from './workloads.ts';

/** The time that the bars are drawn from. */
export type Drawn = 'warm' | 'first';

/** The bars are logarithmic, and full at this many powers of ten either way. */
const DECADES = 3;

function bar(time: number, baseline: number): HTMLElement {
  const speed = baseline / time;
  // A browser's clock may be too coarse to time a tiny run.
  if (!(speed > 0 && speed < Infinity)) return element('div', { className: 'ratio' }, element('span', {}, 'too brief'));
  const side = speed >= 1 ? 'faster' : 'slower';
  const factor = rounded(Math.max(speed, 1 / speed), 2);
  const words = factor === '1' ? ['1×'] : [`${factor}×`, element('small', {}, ` ${side}`)];
  const drawn = element('div', { className: `ratio ${side}` }, element('span', {}, ...words));
  drawn.style.setProperty('--length', String(Math.min(1, Math.abs(Math.log10(speed)) / DECADES)));
  return drawn;
}

function figures(best: Measured, baseline: Measured | undefined, drawn: Drawn): HTMLElement[] {
  const mark = best.scaledFrom ? '*' : '';
  const scaling = best.scaledFrom ? `, scaled from ${count(best.scaledFrom)} steps` : '';
  const title = `${best.variant}: ${best.runs.length} warm runs${scaling}; error ${best.error.toExponential(0)}`;
  const time = (which: Drawn): HTMLElement =>
    element('td', { className: which === drawn ? 'time drawn' : 'time', title }, duration(best[which]) + mark);
  return [element('td', {}, baseline ? bar(best[drawn], baseline[drawn]) : ''), time('warm'), time('first')];
}

function blanks(result: Result | undefined): HTMLElement[] {
  const ratio = element(
    'div',
    { className: 'ratio' },
    result ? element('span', { className: 'failed' }, 'failed') : '',
  );
  return [element('td', {}, ratio), ...[0, 1].map(() => element('td', { className: 'time' }, '–'))];
}

function table(report: Report, workload: WorkloadId, drawn: Drawn): HTMLElement {
  const baseline = resultOf(report, workload, BASELINE)?.best;
  const row = (contestant: Contestant): HTMLElement => {
    const result = resultOf(report, workload, contestant);
    const name = element('th', { scope: 'row' }, contestant.title);
    const cells = result?.best ? figures(result.best, baseline, drawn) : blanks(result);
    return element('tr', { className: contestant.library }, name, ...cells);
  };
  const group = (runsOn: Contestant['runsOn']): HTMLElement => {
    const title = runsOn !== 'CPU' && report.device[runsOn]?.isSoftware ? `${runsOn}, in software` : runsOn;
    const heading = element('tr', {}, element('th', { scope: 'rowgroup', colSpan: 4 }, title));
    return element('tbody', {}, heading, ...report.contestants.filter((each) => each.runsOn === runsOn).map(row));
  };
  const headings = ['Contestant', 'Against the plain loop', 'Warm', 'First run'];
  return element(
    'table',
    { className: 'times' },
    element('thead', {}, element('tr', {}, ...headings.map((text) => element('th', { scope: 'col' }, text)))),
    ...[...new Set(report.contestants.map(({ runsOn }) => runsOn))].map(group),
  );
}

function problems(report: Report, workload: WorkloadId): string[] {
  return report.contestants.flatMap((contestant) => {
    const result = resultOf(report, workload, contestant);
    return result ? problemsOf(result).map((problem) => `${contestant.title} ${problem}`) : [];
  });
}

export function cards(report: Report, drawn: Drawn): HTMLElement[] {
  return report.workloads.map(({ id, title, description }) =>
    element(
      'section',
      { className: 'card', id },
      element(
        'header',
        {},
        element('h3', {}, element('span', { className: 'code' }, id), ` ${title}`),
        element('p', { className: 'note' }, description),
      ),
      table(report, id, drawn),
      element('p', { className: 'problem' }, problems(report, id).join('\n')),
    ),
  );
}
