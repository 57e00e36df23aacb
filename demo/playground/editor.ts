import { element, find } from '../shell/dom.ts';
import type { Span } from './parse.ts';

/** The name of each group is the class that colours it. */
const TOKENS =
  /(?<comment>#.*)|(?<keyword>^(?:time|method|plot|noise)(?= +[^= ])|\b(?:in|to|by)\b)|(?<number>\b\d+\.?\d*(?:e[-+]?\d+)?)|(?<call>\b\w+(?=\((?!0\) *=)))/gm;

/** Longer texts are left plain, since each token costs an element. */
const MOST_COLOURED = 20_000;

function coloured(text: string): (Node | string)[] {
  if (text.length > MOST_COLOURED) return [text];
  const parts: (Node | string)[] = [];
  let done = 0;
  for (const { 0: token, index, groups = {} } of text.matchAll(TOKENS)) {
    const className = Object.keys(groups).find((kind) => groups[kind] !== undefined);
    parts.push(text.slice(done, index), element('span', { className }, token));
    done = index + token.length;
  }
  return [...parts, text.slice(done)];
}

/** Draws the text under the textarea, in colour and with a mark on its fault. */
export function paint(text: string, fault?: Span): void {
  const backdrop = find('#backdrop');
  // A final line break takes up no room unless another follows it.
  const padded = `${text}\n`;
  if (!fault) {
    backdrop.replaceChildren(...coloured(padded));
    return;
  }
  // What is missing has no width, so the mark takes in what comes before it.
  const start = fault.start < fault.end && text[fault.start]?.trim() ? fault.start : Math.max(0, fault.start - 1);
  const mark = element('mark', {}, padded.slice(start, fault.end));
  backdrop.replaceChildren(...coloured(padded.slice(0, start)), mark, ...coloured(padded.slice(fault.end)));
}

/** A place in words, for those who can't see the mark. */
export function describePlace(text: string, { start }: Span): string {
  const lines = text.slice(0, start).split('\n');
  return `Line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}
