import { labelCode } from '../../axes/index.ts';
import { FormatError } from '../../errors/index.ts';
import type { ColumnOptions } from './options.ts';
import { disentangled, type Factor, isUnique } from './relations.ts';

/** A table that can't be laid out without options. `reading` is the likeliest of those that the message offers. */
export class LayoutError extends FormatError {
  readonly reading: ColumnOptions;

  constructor(message: string, reading: ColumnOptions) {
    super(message);
    this.reading = reading;
  }
}

const MOST_LISTED = 6;

/** The options that read `values` by `labels`, less any label that would leave the array nearly all missing. */
export function readingOf(
  labels: readonly Factor[],
  values: string | readonly string[],
  numeric: readonly string[],
): ColumnOptions {
  const rows = labels[0]?.codes.length ?? 0;
  const kept = disentangled(labels, rows);
  const axes = kept.map(({ name }) => name);
  const isListed = typeof values === 'string' || values.length <= MOST_LISTED;
  const drop = numeric.filter((name) => !axes.includes(name) && !values.includes(name));
  return {
    axes,
    ...(isListed ? { values } : drop.length > 0 && { drop }),
    ...(!isUnique(kept, rows) && { duplicates: 'sum' as const }),
  };
}

/** Options as they are typed. */
export function spellOptions(options: ColumnOptions): string {
  const spell = (value: unknown): string =>
    Array.isArray(value) ? `[${value.map(labelCode).join(', ')}]` : labelCode(value);
  const fields = Object.entries(options).map(([name, value]) => `${name}: ${spell(value)}`);
  return `{ ${fields.join(', ')} }${options.duplicates ? " (or 'mean', 'first' or 'last')" : ''}`;
}
