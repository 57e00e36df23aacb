export type DecimalMark = '.' | ',';

const known = new Map<string | undefined, { decimal: DecimalMark; group: string }>();

/** How the reader's language writes numbers. The grid shows, copies and reads them all in that one way. */
export function readersMarks(): { decimal: DecimalMark; group: string } {
  const language = globalThis.navigator?.language;
  const marks = known.get(language) ?? marksOf(language);
  known.set(language, marks);
  return marks;
}

function marksOf(language: string | undefined): { decimal: DecimalMark; group: string } {
  // Some systems give a tag such as `en-US@posix`, which Intl refuses.
  const tag = language?.match(/^[a-z]{2,3}(-[A-Z]{2})?\b/)?.[0];
  const parts = new Intl.NumberFormat(tag, { numberingSystem: 'latn' }).formatToParts(1234567.5);
  const partOf = (type: string): string | undefined => parts.find((part) => part.type === type)?.value;
  return { decimal: partOf('decimal') === ',' ? ',' : '.', group: partOf('group') ?? ' ' };
}

/** A number that is written in English, with the reader's marks. */
export function localised(text: string): string {
  const { decimal, group } = readersMarks();
  return text.replace(/[.,]/g, (mark) => (mark === '.' ? decimal : group));
}
