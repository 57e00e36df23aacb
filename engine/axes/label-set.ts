import { ArgumentError, checkOptions, quote } from '../errors/index.ts';
import type { Group } from './group.ts';
import { type Label, labelText } from './label.ts';
import { checkListable, type Positions } from './positions.ts';
import { Printable } from './printable.ts';

/** Exactly one of the two. */
export interface MatchOptions {
  /** Matches a whole label: `?` is any character, `*` any text, `[ab]` one of these, `[!ab]` any other. */
  pattern?: string;
  /** Matches from the start of a label if it is text; a `RegExp` is used as it is. */
  regex?: string | RegExp;
}

export interface ByOptions {
  /** How many labels apart the groups start. By default, their length. */
  step?: number;
  /** The name of each group, where `{start}` and `{end}` stand for its first and last labels. A group of one label is named after it. */
  template?: string;
}

/** What axes and groups share: searching their labels, and cutting them into groups. */
export abstract class LabelSet<Name extends string> extends Printable {
  abstract get labels(): readonly Label[];
  abstract get length(): number;
  /** @internal The label at a position, as it is printed. */
  abstract shownAt(position: number): Label;
  /** @internal The group of the labels at these positions. */
  abstract groupAt(positions: Positions): Group<Name>;

  /** The labels that contain some text. */
  containing(text: string | Group): Group<Name> {
    return this.#where((label) => label.includes(textOf(text)));
  }

  /** The labels that start with some text. */
  startingwith(prefix: string | Group): Group<Name> {
    return this.#where((label) => label.startsWith(textOf(prefix)));
  }

  /** The labels that end with some text. */
  endingwith(suffix: string | Group): Group<Name> {
    return this.#where((label) => label.endsWith(textOf(suffix)));
  }

  /** The labels that match a pattern or a regular expression. */
  matching(options: MatchOptions): Group<Name> {
    const { pattern, regex } = checkOptions('matching', options, ['pattern', 'regex']);
    if ((pattern === undefined) === (regex === undefined)) {
      throw new ArgumentError('matching takes either { pattern } or { regex }.');
    }
    if (regex === undefined) return this.#where(patternTest(pattern as string));
    const expression = regex instanceof RegExp ? regex : compilePattern(`^(?:${regex})`, regex);
    return this.#where((label) => label.search(expression) >= 0);
  }

  /** Cuts the labels into named groups of `length`; the last may be shorter. */
  by(length: number, options?: ByOptions): Group<Name>[] {
    const { step = length, template = '{start}:{end}' } = checkOptions('by', options, ['step', 'template']);
    if (![length, step].every((count) => Number.isInteger(count) && count > 0)) {
      throw new ArgumentError(`by takes a positive length and step, not ${quote(length)} and ${quote(step)}.`);
    }
    return Array.from({ length: checkListable(Math.ceil(this.length / step)) }, (_, i) => {
      const run = { start: i * step, step: 1, length: Math.min(length, this.length - i * step) };
      const ends = { '{start}': run.start, '{end}': run.start + run.length - 1 };
      const name = (run.length > 1 ? template : '{start}').replace(/{start}|{end}/g, (field) =>
        labelText(this.shownAt(ends[field as keyof typeof ends])),
      );
      return this.groupAt(run).named(name);
    });
  }

  #where(test: (label: string) => boolean): Group<Name> {
    return this.groupAt(this.labels.flatMap((_, i) => (test(labelText(this.shownAt(i))) ? i : [])));
  }
}

/** A group of one label, as iterating over an axis gives, stands for that label. */
const textOf = (part: string | Group): string => String(part?.valueOf());

export function compilePattern(source: string, written: string): RegExp {
  try {
    return new RegExp(source, 's');
  } catch {
    throw new ArgumentError(`${quote(written)} is not a valid pattern.`);
  }
}

/** A test for a shell-style pattern. */
export function patternTest(pattern: string): (text: string) => boolean {
  const translate = (token: string): string => {
    if (token.length > 1) return token.replaceAll('\\', '\\\\').replace('[^', '[\\^').replace('[!', '[^');
    return token === '?' ? '.' : token.replace(/[^\w\s]/, '\\$&');
  };
  const pieces = [''];
  for (const token of String(pattern).match(/\[[^\][]+\]|./gs) ?? []) {
    if (token === '*') pieces.push('');
    else pieces[pieces.length - 1] += translate(token);
  }
  // A lookahead never backtracks, so taking each middle piece at its first place keeps many stars from exploding.
  const middle = pieces.slice(1, -1).map((piece, i) => `(?=(.*?${piece}))(?:\\${i + 1})`);
  const expression = compilePattern(
    `^${pieces[0]}${middle.join('')}${pieces.length > 1 ? `.*${pieces.at(-1)}` : ''}$`,
    pattern,
  );
  return (text) => expression.test(text);
}
