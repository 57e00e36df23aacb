import { contentOf, describeValue, isPlainObject, LabelledArray, wrap } from '../array/index.ts';
import { ArgumentError, quote } from '../errors/index.ts';
import { flowOf } from '../graph/flow.ts';
import {
  bytesPerValue,
  type DataNode,
  inOrder,
  MAX_VALUES,
  type Node,
  sizeOf,
  sparsityOf,
  withoutSizeLimit,
  withoutUnreadState,
} from '../graph/index.ts';
import { type ComputeOptions, evaluate } from '../runtime/index.ts';
import { checkBytes } from './checks.ts';
import { intoLoop } from './streaming/into-loop.ts';
import type { Arrays } from './subject.ts';
import { callOnScope } from './target.ts';

/** A run that is not evaluated. Its histories may be larger than any array can be. */
export interface LazyRun {
  /** Every history over all the stops, and the params. */
  readonly scope: Arrays;
  /** What `record` asks for, as parts of those histories. */
  readonly recorded: Arrays;
  /** Other results of the same loop. */
  readonly alongside: readonly Node[];
  /** Calls a function of the scope in the run's precision. */
  call<T>(work: (scope: Arrays) => T, scope: Arrays): T;
}

/** Evaluates the option `summaries`, and the rest of the run with it, holding no more of any history than they need. */
export async function summarise(
  run: LazyRun,
  summaries: unknown,
  options: ComputeOptions,
): Promise<{ arrays: [string, LabelledArray][]; alongside: DataNode[] }> {
  const wanted = [...Object.entries(run.recorded), ...withoutSizeLimit(() => traceSummaries(run, summaries))];
  const contents = wanted.map(([, array]) => contentOf(array));
  const whole = [...contents.flatMap(({ nodes }) => nodes), ...run.alongside];
  const roots = withoutSizeLimit(() => withoutUnreadState(intoLoop(whole)));
  const inParts = <T>(all: readonly T[]): T[][] => {
    const rest = [...all];
    return [...contents.map(({ nodes }) => rest.splice(0, nodes.length)), rest];
  };
  const parts = inParts(roots);
  checkRoom(new Map(wanted.map(([name], i) => [name, parts[i]])), run.recorded);
  const values = inParts(await evaluate(roots, options));
  return {
    arrays: wanted.map(([name, { axes }], i) => [name, wrap({ ...contents[i], nodes: values[i] }, axes)]),
    alongside: values[wanted.length],
  };
}

function traceSummaries(run: LazyRun, summaries: unknown): [string, LabelledArray][] {
  if (!isPlainObject(summaries)) {
    throw new ArgumentError(
      `summaries must name functions, as in { peak: ({ I }) => I.max('time') }, not ${describeValue(summaries)}.`,
    );
  }
  return Object.entries(summaries).map(([name, work]) => {
    if (Object.hasOwn(run.recorded, name)) {
      throw new ArgumentError(`The summary ${quote(name)} has the name of a recorded history. Rename it.`);
    }
    const result = run.call((scope) => callOnScope(`the summary ${quote(name)}`, work, scope), run.scope);
    if (result instanceof LabelledArray) return [name, result];
    throw new ArgumentError(`The summary ${quote(name)} must give an array, not ${describeValue(result)}.`);
  });
}

/** Counts each result, the recordings and sorts that it is made from, and whatever no kernel could index. */
function checkRoom(results: ReadonlyMap<string, readonly Node[]>, recorded: Arrays): void {
  const sourcesOf = flowOf([...results.values()].flat());
  const isHeld = (node: Node): boolean =>
    ['result', 'argsort', 'scan'].includes(node.kind) ||
    (node.kind !== 'variable' && sizeOf(node.shape) > MAX_VALUES && !sparsityOf(node));
  const held = [...results.values()].map((roots) => [...roots, ...inOrder(roots, sourcesOf).filter(isHeld)]);
  const bytesOf = (nodes: readonly Node[]): number =>
    [...new Set(nodes.map(storageOf))].reduce((sum, { shape, dtype }) => sum + sizeOf(shape) * bytesPerValue(dtype), 0);
  const sizes = held.map(bytesOf);
  const name = [...results.keys()][sizes.indexOf(Math.max(...sizes))];
  const [what, cure] = Object.hasOwn(recorded, name)
    ? [`The record of ${quote(name)}`, "Keep less of it, with 'last' or { every: 100 }."]
    : [
        `The summary ${quote(name)}`,
        'It needs all the stops at once. Reduce over time with sum, mean, std, min, max or labelofmax, ' +
          'work within each stop, or select fewer stops or members first.',
      ];
  checkBytes(`${what}, with the rest of the run,`, bytesOf(held.flat()), cure);
}

/** A view that only rearranges a recording shares its memory. */
const storageOf = (node: Node): Node =>
  node.kind === 'view' && sizeOf(node.inputs[0].shape) === sizeOf(node.shape) ? node.inputs[0] : node;
