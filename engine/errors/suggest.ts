const LISTED_AT_MOST = 8;
const COMPARED_AT_MOST = 2000;
const LONGEST_COMPARED = 64;

/** Stored JSON can hold objects that `String` throws on. */
function textOf(value: unknown): string {
  try {
    return (value instanceof Date && value.toJSON()) || String(value);
  } catch {
    return 'an object';
  }
}

/** A name or label as it stands in a message: text in quotes, anything else bare. */
export function quote(value: unknown): string {
  if (typeof value !== 'string') return textOf(value);
  return `'${value.length > 80 ? `${value.slice(0, 77)}...` : value}'`;
}

/** Lists values for a message, leaving out the middle of a long list. */
export function listOf(values: readonly unknown[]): string {
  if (values.length === 0) return 'none';
  if (values.length <= LISTED_AT_MOST) return values.map(quote).join(', ');
  return [...values.slice(0, 5).map(quote), '...', ...values.slice(-2).map(quote)].join(', ');
}

/** " Did you mean 'x'?" for the candidate nearest to a misspelt word, or '' where none is near. */
export function didYouMean(word: unknown, candidates: readonly unknown[]): string {
  const typed = textOf(word).toLowerCase();
  if (typed.length > LONGEST_COMPARED) return '';
  let nearest: unknown;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates.slice(0, COMPARED_AT_MOST)) {
    if (typeof candidate !== 'string' || Math.abs(candidate.length - typed.length) >= least) continue;
    const distance = editDistance(typed, candidate.toLowerCase());
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
}

/** Counts insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(replace, rows[i - 1][j] + 1, row[j - 1] + 1, swapped ? rows[i - 2][j - 2] + 1 : Infinity);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
