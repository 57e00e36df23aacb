/** Who won, in words. */
import { BASELINE } from './contestants.ts';
import { type Drawn, type Report, resultOf, rounded } from './report.ts';
import type { WorkloadId } from './workloads.ts';

/** A gap under this factor is within the noise. */
const TIE = 1.4;

/** How a speed, which is the plain loop's time over another's, compares with the loop. */
export function againstTheLoop(speed: number): string {
  if (Math.max(speed, 1 / speed) < TIE) return 'about as fast as the plain loop';
  return `${rounded(Math.max(speed, 1 / speed), 2)} times ${speed > 1 ? 'faster' : 'slower'} than the plain loop`;
}

/** Empty until two contestants have a time. */
export function winnerOf(report: Report, workload: WorkloadId, drawn: Drawn): string {
  const ranking = report.contestants
    .flatMap((contestant) => {
      const best = resultOf(report, workload, contestant)?.best;
      return best ? [{ ...contestant, time: best[drawn] }] : [];
    })
    .sort((a, b) => a.time - b.time);
  if (ranking.length < 2) return '';
  const [winner, second] = ranking;
  const isComplete = report.contestants.every((contestant) => resultOf(report, workload, contestant));
  const fastest = isComplete ? 'fastest' : 'fastest so far';
  const tied = ranking.filter(({ time }) => time < TIE * winner.time).map(({ title }) => title);
  const who = tied.length > 1 ? `${new Intl.ListFormat('en').format(tied)} tie as` : `${winner.title} is`;
  const loop = ranking.find(({ id }) => id === BASELINE.id);
  if (loop && !tied.includes(loop.title)) return `${who} ${fastest}, ${againstTheLoop(loop.time / winner.time)}.`;
  if (tied.length > 1) return `${who} ${fastest}.`;
  return `${who} ${fastest}, ${rounded(second.time / winner.time, 2)} times faster than ${second.title}.`;
}
