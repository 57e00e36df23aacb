/** A card for each workload: a table of times, with bars for their ratios to the plain loop's. */
import { element } from '../shell/dom.ts';
import { BASELINE, type Contestant } from './contestants.ts';
import { EVERYDAY, type EverydayId, meanSpeed } from './everyday/index.ts';
import { type Drawn, duration, problemsOf, type Report, resultOf, rounded } from './report.ts';
import type { Measured } from './trials.ts';
import { againstTheLoop, winnerOf } from './verdict.ts';
import { count, type WorkloadId } from './workloads.ts';

/** The bars are logarithmic, and full at this many powers of ten either way. */
const DECADES = 3;

function bar(time: number, baseline: number): HTMLElement {
  const speed = baseline / time;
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

function blanks(result: object | undefined): HTMLElement[] {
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
  const groups = [...new Set(report.contestants.map(({ runsOn }) => runsOn))].map(group);
  return tableOf(['Contestant', 'Against the plain loop', 'Warm', 'First run'], groups);
}

function tableOf(headings: readonly string[], bodies: readonly HTMLElement[]): HTMLElement {
  const head = element('tr', {}, ...headings.map((text) => element('th', { scope: 'col' }, text)));
  return element('table', { className: 'times' }, element('thead', {}, head), ...bodies);
}

function problems(report: Report, workload: WorkloadId): string[] {
  return report.contestants.flatMap((contestant) => {
    const result = resultOf(report, workload, contestant);
    return result ? problemsOf(result).map((problem) => `${contestant.title} ${problem}`) : [];
  });
}

interface Card {
  id: string;
  title: (Node | string)[];
  description: string;
  verdict: string;
  table: HTMLElement;
  problems: string[];
}

const card = ({ id, title, description, verdict, table, problems }: Card): HTMLElement =>
  element(
    'section',
    { className: 'card', id },
    element('header', {}, element('h3', {}, ...title), element('p', { className: 'note' }, description)),
    element('p', { className: 'verdict' }, verdict),
    table,
    element('p', { className: 'problem' }, problems.join('\n')),
  );

function everydayCard({ planned, results }: Report['everyday'], drawn: Drawn): HTMLElement {
  const row = (id: EverydayId): HTMLElement => {
    const result = results.find((each) => each.id === id);
    const [ours, plain] = [result?.times?.ours[drawn], result?.times?.plain[drawn]];
    const time = (ms: number): HTMLElement => element('td', { className: 'time drawn' }, duration(ms));
    const cells = ours && plain ? [element('td', {}, bar(ours, plain)), time(ours), time(plain)] : blanks(result);
    const { title, description } = EVERYDAY[id];
    return element('tr', {}, element('th', { scope: 'row', title: description }, title), ...cells);
  };
  const timed = results.flatMap(({ times }) => times ?? []);
  const scope = timed.length > 1 ? `In the geometric mean of ${timed.length} workloads, ` : '';
  return card({
    id: 'everyday',
    title: ['Everyday work'],
    description: 'float64 on auto, and neither side tuned',
    verdict: timed.length > 0 ? `${scope}Ordinate is ${againstTheLoop(meanSpeed(timed, drawn))}.` : '',
    table: tableOf(
      ['Workload', 'Against the plain loop', 'Ordinate', 'Loop'],
      [element('tbody', {}, ...planned.map(row))],
    ),
    problems: results.flatMap(({ id, problem }) => (problem ? `${EVERYDAY[id].title}: ${problem}` : [])),
  });
}

export function cards(report: Report, drawn: Drawn): HTMLElement[] {
  const contests = report.workloads.map(({ id, title, description }) =>
    card({
      id,
      title: [element('span', { className: 'code' }, id), ` ${title}`],
      description,
      verdict: winnerOf(report, id, drawn),
      table: table(report, id, drawn),
      problems: problems(report, id),
    }),
  );
  return report.everyday.planned.length > 0 ? [everydayCard(report.everyday, drawn), ...contests] : contests;
}
