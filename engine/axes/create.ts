import { ArgumentError, quote } from '../errors/index.ts';
import { Axis, type LabelsLike, toLabels } from './axis.ts';
import { AxisCollection } from './collection.ts';
import { Group } from './group.ts';
import { isList } from './key.ts';
import { isLabel } from './label.ts';
import type { AxesLike, AxisLike, AxisNames } from './names.ts';
import { parseLabels, splitList } from './parse-labels.ts';

/**
 * Makes an axis: `axis('age=0..100')`, `axis('sex', ['F', 'M'])`, or with a length in place of labels a wildcard axis,
 * `axis('draw', 1000)`. Without a name (`axis('left,right')`, `axis(3)`) it is anonymous.
 */
export function axis<const Definition extends AxisLike>(definition: Definition): Axis<AxisNames<Definition>>;
export function axis<const Name extends string = never>(name: Name | null, labels: LabelsLike): Axis<Name>;
export function axis(first: unknown, labels?: unknown): Axis {
  if (labels === undefined) return toAxis(first);
  if (isList(first)) throw new ArgumentError('axis takes the name first: axis(name, labels).');
  const name = first as string | null;
  if (labels instanceof Axis) return labels.rename(name);
  if (typeof labels === 'number') return new Axis(name, labels);
  return new Axis(name, typeof labels === 'string' ? parseLabels(labels) : toLabels(labels));
}

export function toAxis(definition: unknown): Axis {
  if (definition instanceof Axis) return definition;
  if (typeof definition === 'number') return new Axis(null, definition);
  if (typeof definition === 'string') return parseAxis(definition);
  if (isList(definition)) return new Axis(null, toLabels(definition));
  if (definition instanceof Group) return definition.toAxis();
  throw new ArgumentError(
    `${quote(definition)} is not an axis. Give one like 'age=0..9', a length, or a list of labels.`,
  );
}

function parseAxis(text: string): Axis {
  const equals = text.indexOf('=');
  const labels = text.slice(equals + 1);
  if (equals < 0 && !/,|\.\./.test(text)) {
    throw new ArgumentError(`The axis ${quote(text)} has no labels. Write them after its name, as in 'age=0..9'.`);
  }
  if (/^\s*-?\d*:-?\d+\s*$/.test(labels) && !/^\s*0\d/.test(labels)) {
    throw new ArgumentError(`In the axis ${quote(text)}, write the range with '..' in place of ':'.`);
  }
  return new Axis(text.slice(0, Math.max(0, equals)).trim() || null, parseLabels(labels));
}

/** Makes a collection of axes from a list of axes, definitions and lengths, or from `'a=a0,a1; b=0..9'`. */
export function axisCollection<const Axes extends AxesLike>(axes: Axes): AxisCollection<AxisNames<Axes>>;
export function axisCollection(axes: AxesLike): AxisCollection {
  if (axes instanceof AxisCollection) return axes;
  const items = typeof axes === 'string' ? splitList(axes, ';') : isList(axes) ? Array.from<unknown>(axes) : [axes];
  return new AxisCollection(items.flatMap((item) => (item instanceof AxisCollection ? item.list : listedAxis(item))));
}

/** Among axes, `['age', [0, 1]]`, `['age', '0..9']` and `['draw', 100]` are a name with its labels, not two labels. */
function listedAxis(item: unknown): Axis {
  if (!Array.isArray(item) || item.length !== 2 || typeof item[0] !== 'string') return toAxis(item);
  const [name, labels] = item;
  const isName = /^[\p{L}_][\p{L}\d_]*$/u.test(name);
  const isDefinition =
    typeof labels === 'string' ? /,\S|\w\.\.\w/.test(labels) : Number.isInteger(labels) && labels > 0;
  return !isLabel(labels) || (isName && isDefinition) ? axis(name, labels) : toAxis(item);
}

export { axisCollection as toAxes };
