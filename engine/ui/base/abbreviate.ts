function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

const cut = (text: string, most: number): string =>
  text.length > most ? `${text.slice(0, Math.max(1, most - 1)).trimEnd()}…` : text;

/** Shortens texts to about `most` characters each, keeping the words in which they differ from one another. */
export function abbreviate(texts: readonly string[], most: number): string[] {
  if (texts.every((text) => text.length <= most)) return [...texts];
  const sorted = [...new Set(texts)].sort();
  const short = new Map<string, string>();
  for (const [i, text] of sorted.entries()) {
    const shared = Math.max(sharedLength(text, sorted[i - 1] ?? ''), sharedLength(text, sorted[i + 1] ?? ''));
    short.set(text, text.length <= most || shared < most - 4 ? cut(text, most) : around(text, shared, most));
  }
  return texts.map((text) => short.get(text) as string);
}

/** The text from the word that holds a position, after as much of its beginning as there is room for. */
function around(text: string, position: number, most: number): string {
  const word = text.slice(0, position).search(/[\p{L}\p{N}]*$/u);
  const start = Math.min(text.length - 1, position - word < most / 2 ? word : position - Math.floor(most / 4));
  const tail = cut(text.slice(start), Math.max(position - start + 2, Math.ceil(0.65 * most)));
  const head = text.slice(0, Math.max(0, most - tail.length - 1));
  return `${head.replace(/\s+\S*$/, '')}…${tail}`;
}
