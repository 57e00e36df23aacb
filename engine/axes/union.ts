import { type LabelsLike, toLabels } from './axis.ts';
import { type Label, uniqueLabels } from './label.ts';

/** The labels of several lists, strings, groups or axes, each once, in order of first appearance. */
export function union(...sets: LabelsLike[]): Label[] {
  return uniqueLabels(sets.flatMap((labels) => toLabels(labels).list));
}
