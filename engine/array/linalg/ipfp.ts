import { AxisCollection, type AxisRefs, unravel } from '../../axes/index.ts';
import { ArgumentError, AxisError, listOf } from '../../errors/index.ts';
import { broadcast, cast, data, filled, map, type Node, range, reduce } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { checkNumber } from '../aggregate/call.ts';
import { keepWhere, restoreAxes } from '../aggregate/cells.ts';
import {
  alignTo,
  checkChoice,
  checkInteger,
  checkOptions,
  type LabelledArray,
  type NamesOf,
  nodeOf,
  type Operand,
  realNodeOf,
  toArray,
  wrap,
} from '../core.ts';

export interface IpfpOptions<Start = Operand> {
  /** The values to start from. By default 1 everywhere. */
  a?: Start;
  /** The axis that each target is the sum along. By default those of `a`, in order. */
  axes?: AxisRefs;
  /** The most rounds. 1000 by default. */
  maxiter?: number;
  /** The fit is done once every sum is nearer than this to its target. 0.5 by default. */
  threshold?: number;
  /** It gives up after this many rounds that bring no gain. 10 by default. */
  stepstoabort?: number;
  /** What to do with values that aren't zero where their target is: throw (the default), or zero them, with or without a warning. */
  nzvzs?: 'raise' | 'warn' | 'fix';
  /** What to do on giving up: throw (the default), or return the last values, with or without a warning. */
  noConvergence?: 'raise' | 'warn' | 'ignore';
  /** Logs the largest difference after each round. */
  displayProgress?: boolean;
}

/** What the sums along the axis `at` should be, in the rank of the fitted values. */
interface Margin {
  readonly at: number;
  readonly target: Node;
}

const KEYS = ['a', 'axes', 'maxiter', 'threshold', 'stepstoabort', 'nzvzs', 'noConvergence', 'displayProgress'];

const sumsAlong = (x: Node, ...axes: number[]): Node => restoreAxes(reduce('sum', x, axes), axes);

/**
 * Iterative proportional fitting (raking, RAS): scales an array along each axis in turn until its sums reach the
 * `targets`, the first being the sum along the first axis. It runs at once, since it throws if it doesn't converge.
 */
export function ipfp<const Targets extends readonly Operand[], Start extends Operand = never>(
  targets: Targets,
  options?: IpfpOptions<Start>,
): LabelledArray<NamesOf<Targets[number] | Start>> {
  const settings = checkOptions('ipfp', options, KEYS);
  const { a, maxiter = 1000, threshold = 0.5, stepstoabort = 10, nzvzs = 'raise', noConvergence = 'raise' } = settings;
  checkInteger('maxiter', maxiter, 0);
  checkInteger('stepstoabort', stepstoabort, 1);
  checkNumber('threshold', threshold, 0);
  checkChoice('nzvzs', nzvzs, ['raise', 'warn', 'fix']);
  checkChoice('noConvergence', noConvergence, ['raise', 'warn', 'ignore']);
  if (!Array.isArray(targets) || targets.length < (a === undefined ? 2 : 1))
    throw new ArgumentError('ipfp takes a list of target sums, one for each axis.');
  const sums = targets.map((target) => toArray(target));
  const start = a === undefined ? undefined : toArray(a);
  const axes = start?.axes ?? axesOfTargets(sums);
  const margins = marginsOf(sums, axes, axes.indices(settings.axes ?? range(axes.length)));
  let values = checkedStart(
    start ? cast(nodeOf(start, 'ipfp'), 'float64') : filled(axes.shape, 1, 'float64'),
    margins,
    axes,
    nzvzs,
  );

  const gaps: number[] = [];
  const hasStalled = (): boolean =>
    gaps.length > stepstoabort && gaps.slice(-1 - stepstoabort).every((gap) => !(gap > gaps[gaps.length - 1]));
  while (gaps.length < maxiter && !hasStalled()) {
    const [scaled, [gap]] = evaluateSync(round(values, margins));
    values = data(scaled, axes.shape, 'float64');
    if (settings.displayProgress) console.log(`ipfp round ${gaps.length + 1}: largest difference ${gap}`);
    if (gap < threshold) return wrap(values, axes);
    gaps.push(gap);
  }
  complain(
    noConvergence,
    `ipfp did not converge: after ${gaps.length} rounds a sum is ${gaps.at(-1)} from its target, and the threshold is ${threshold}.`,
  );
  return wrap(values, axes);
}

/** The first target lacks only the first axis, which the second has. */
function axesOfTargets([first, second]: readonly LabelledArray[]): AxisCollection {
  const isAnonymous = first.axes.names.includes(null);
  const lacking = isAnonymous ? second.axes.list.slice(0, 1) : second.axes.without(first.axes).list;
  return new AxisCollection([...lacking, ...first.axes]);
}

function marginsOf(sums: readonly LabelledArray[], axes: AxisCollection, along: readonly number[]): Margin[] {
  if (sums.length !== along.length)
    throw new ArgumentError(`ipfp has ${sums.length} targets for the axes ${listOf(axes.sel(along).ids)}.`);
  return along.map((at, i) => {
    const others = axes.without(at);
    if (sums[i].ndim !== others.length)
      throw new AxisError(`The target along ${axes.list[at].title} must have the axes ${listOf(others.ids)}.`);
    const target = broadcast(cast(realNodeOf(alignTo(sums[i], others), 'ipfp'), 'float64'), others.shape);
    return { at, target: restoreAxes(target, [at]) };
  });
}

/** Refuses a problem that has no solution, and zeroes the values whose target is zero. */
function checkedStart(start: Node, margins: readonly Margin[], axes: AxisCollection, nzvzs: string): Node {
  const check = (isFault: Node, fault: string, action = 'raise'): void => {
    const place = evaluateSync([isFault])[0].indexOf(1);
    if (place < 0) return;
    const positions = unravel(
      place,
      isFault.shape.map((length) => ({ length })),
    );
    const labels = axes.list.flatMap((axis, at) =>
      isFault.shape[at] === axis.length ? axis.labelAt(positions[at]) : [],
    );
    complain(action, `ipfp found ${fault}${labels.length > 0 ? ` at ${listOf(labels)}` : ''}.`);
  };
  const isInvalid = (x: Node): Node => map('not', map('ge', x, 0));
  const totalOf = ({ target }: Margin): Node => sumsAlong(target, ...margins.map(({ at }) => at));
  check(isInvalid(start), 'a negative or NaN value');
  return margins.reduce((values, margin) => {
    const { at, target } = margin;
    const along = `along ${axes.list[at].title}`;
    check(isInvalid(target), `a negative or NaN target ${along}`);
    const [total, first] = [totalOf(margin), totalOf(margins[0])];
    check(
      map('gt', map('absolute', map('sub', total, first)), map('add', map('mul', first, 1e-5), 1e-8)),
      `that the targets ${along} and along ${axes.list[margins[0].at].title} have different totals`,
    );
    const [hasValues, hasTarget] = [sumsAlong(values, at), target].map((x) => map('gt', x, 0));
    check(map('gt', hasTarget, hasValues), `only zeros ${along}, but a target that isn't zero,`);
    check(map('gt', hasValues, hasTarget), `a target of zero ${along} for values that aren't (see nzvzs)`, nzvzs);
    return keepWhere(hasTarget, values, 0);
  }, start);
}

/** The values scaled to each margin in turn, and the largest difference that is left between a sum and its target. */
function round(values: Node, margins: readonly Margin[]): Node[] {
  const scaled = margins.reduce((x, { at, target }) => {
    const sums = sumsAlong(x, at);
    return map('mul', x, keepWhere(map('ne', sums, 0), map('div', target, sums), 0));
  }, values);
  const gaps = margins.map(({ at, target }) =>
    reduce('max', map('absolute', map('sub', sumsAlong(scaled, at), target)), range(values.shape.length)),
  );
  return [scaled, gaps.reduce((a, b) => map('maximum', a, b))];
}

function complain(action: string, message: string): void {
  if (action === 'raise') throw new ArgumentError(message);
  if (action === 'warn') console.warn(message);
}
