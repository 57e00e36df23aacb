import { OrdinateError } from '../../errors/index.ts';
import { latin1 } from '../files/bytes.ts';
import { textsOf } from '../table/rows.ts';
import { Scanner, WHITESPACE } from './scanner.ts';

/** A tie goes to the first: commas turn up inside numbers and labels, the others seldom do. */
const CANDIDATES = ['\t', ';', ',', '|'];
const SAMPLED_ROWS = 50;
const SAMPLED_BYTES = 1 << 18;

/** The separator that Excel's optional first line, `sep=;`, declares, or that follows SDMX-CSV's first word. */
export function declaredSeparator(bytes: Uint8Array): string | undefined {
  const found = /^"?sep=([\t -~])"?[\r\n]|^STRUCTURE\[.\]([\t,;|])/.exec(latin1(bytes.subarray(0, 16)));
  return found?.[1] ?? found?.[2];
}

/** The separator that makes the start of the file look most like a table. */
export function guessSeparator(bytes: Uint8Array): string {
  const sample = bytes.subarray(0, SAMPLED_BYTES);
  const scores = CANDIDATES.map((sep) => (sample.includes(sep.charCodeAt(0)) ? scoreOf(sample, sep) : 0));
  const best = Math.max(...scores);
  // Labels and padding have spaces too, so they must do clearly better.
  if (scoreOf(sample, WHITESPACE) > 1.5 * best + 2) return WHITESPACE;
  return best > 0 ? CANDIDATES[scores.indexOf(best)] : ',';
}

/** Rows of one length count for a separator, the more so if they end in a number and no other separator is left in them. */
function scoreOf(sample: Uint8Array, sep: string): number {
  const scanner = new Scanner(sample, { sep }, '');
  const scores = new Map<number, number>();
  try {
    for (let row = 0; row < SAMPLED_ROWS && scanner.next(); row++) {
      const texts = textsOf(scanner);
      if (scanner.length < 2 || texts.length === 0) continue;
      const endsInNumber = /^[-+−]?[\d.,'’\s]+$/.test(texts[texts.length - 1]);
      if (sep === WHITESPACE && texts.some((text) => /[;|]|,(?!\d)|(?<!\d),/.test(text))) continue;
      const hasLeftovers = texts.some((text) => /[\t;] ?[-+"\d]/.test(text));
      const score = 1 + (endsInNumber ? 2 : 0) - (hasLeftovers ? 0.5 : 0);
      scores.set(scanner.length, (scores.get(scanner.length) ?? 0) + score);
    }
  } catch (error) {
    // The sample may end inside quotes.
    if (!(error instanceof OrdinateError)) throw error;
  }
  return Math.max(0, ...scores.values());
}
