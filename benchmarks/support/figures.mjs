/** Timing, and printing what was timed as Markdown. */
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';

const PERFORMANCE_PAGE = new URL('../../docs/performance.md', import.meta.url);

/** The milliseconds that some work takes, and its result. */
export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** The results of doing some work several times, one after another. */
export async function repeated(count, work) {
  const results = [];
  while (results.length < count) results.push(await work());
  return results;
}

export const median = (values, by = (value) => value) => values.toSorted((a, b) => by(a) - by(b))[values.length >> 1];

/** The first call, which compiles, and the median of those after it. */
export async function measure(work, repeats = 15) {
  const [first, result] = await timed(work);
  return { first, median: median(await repeated(repeats, async () => (await timed(work))[0])), result };
}

/** The most bytes that this process has had in memory. */
export const peakMemory = () => 1024 * process.resourceUsage().maxRSS;

export const rounded = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
export const ms = (time) => `${rounded(time)} ms`;
export const machine = () => `${cpus().length} cores of ${cpus()[0].model.trim()}`;

/** A Markdown table whose first `textColumns` are aligned left, and the rest right. */
export function table(headings, rows, textColumns = 1) {
  const rule = headings.map((_, column) => (column < textColumns ? '---' : '---:'));
  return [headings, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Prints blocks of Markdown. With `docs`, they also replace the section of docs/performance.md that has this name. */
export function publish(section, blocks, { docs }) {
  const text = blocks.filter(Boolean).join('\n\n');
  console.log(text);
  if (!docs) return;
  const marked = new RegExp(`(?<=<!-- ${section} -->\n)[^]*?(?=<!-- end of ${section} -->)`);
  const page = readFileSync(PERFORMANCE_PAGE, 'utf8');
  if (!marked.test(page)) throw new Error(`docs/performance.md has no <!-- ${section} --> section.`);
  writeFileSync(
    PERFORMANCE_PAGE,
    page.replace(marked, () => `\n${text}\n\n`),
  );
}
