import { ArgumentError, LabelError, quote } from '../errors/index.ts';
import { Axis } from './axis.ts';
import type { Group } from './group.ts';
import { type Label, labelText, uniqueLabels } from './label.ts';
import { compilePattern } from './label-set.ts';
import { Labels, productLabels } from './labels.ts';
import { splitList } from './parse-labels.ts';
import { groupOn } from './resolve.ts';

export interface SplitOptions {
  /** What stands between the parts of the name and of each label. `'_'` by default. */
  sep?: string;
  /** The names of the new axes. By default, the parts of the name. */
  names?: string | readonly string[];
  /** Cuts each label into its capturing groups, in place of `sep`. */
  regex?: string | RegExp;
}

/** For each new axis, the group of its part of every label of `axis`. */
export function splitAxis(axis: Axis, { sep = '_', names, regex }: SplitOptions): Group[] {
  const expression = typeof regex === 'string' ? compilePattern(`^(?:${regex})`, regex) : regex;
  const rows = axis.labels
    .map(labelText)
    .map((text) => (expression ? text.match(expression)?.slice(1) : text.split(sep)));
  const given = typeof names === 'string' ? splitList(names) : names;
  const newNames = given ?? axis.name?.split(sep) ?? (rows[0] ?? []).map(() => null);
  if (!given && newNames.length < 2) {
    throw new ArgumentError(`There is no ${quote(sep)} in the name of ${axis.title}. Give { sep } or { names }.`);
  }
  const odd = rows.findIndex((parts) => parts?.length !== newNames.length);
  if (odd >= 0) {
    throw new LabelError(
      `The label ${quote(axis.labelAt(odd))} of ${axis.title} doesn't split into ${newNames.length} parts.`,
    );
  }
  return newNames.map((name, i) => {
    const labels = rows.map((parts) => parts?.[i] ?? '');
    return groupOn(new Axis(name, Labels.of(uniqueLabels(labels))), labels);
  });
}

/** The name of the axis that several are combined into, which has none if one of them has none. */
export function combinedName(axes: readonly Axis[], sep = '_'): string | null {
  return axes.some((axis) => axis.name === null) ? null : axes.map((axis) => axis.name).join(sep);
}

/** One axis for every combination of the labels of several. Its labels are joined only when they are asked for. */
export function combineAxes(axes: readonly Axis[], name: string | null, sep = '_', wildcard = false): Axis {
  if (axes.length === 1 && !wildcard) return axes[0].rename(name);
  const shown = axes.map((axis) => new Labels(axis.length, (position) => axis.shownAt(position)));
  const labels = productLabels(shown, (parts: Label[]) => parts.map(labelText).join(sep));
  return new Axis(name, wildcard ? labels.length : labels);
}
