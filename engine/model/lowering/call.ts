import { contentOf, LabelledArray, nodesOf } from '../../array/index.ts';
import { Axis, AxisCollection } from '../../axes/index.ts';
import { type Node, rewrite, substitute } from '../../graph/index.ts';
import { isSparse } from '../definition/precision.ts';
import { type Batched, batchAlong, inputsFor, memberAxesOf, spreadAlong } from './batching.ts';
import { Dependencies } from './dependencies.ts';
import { powerOfTwoAbove } from './measure.ts';
import type { Padding } from './padding.ts';
import { type Layout, membersOf, Scheme } from './scheme.ts';
import { isLeaf, leavesOf, type Setting } from './setting.ts';
import type { System } from './system.ts';

const SCHEMES_KEPT = 8;

/** A graph of the scheme, and the history whose added axes it is to have. With none it has them all. */
export type Root = readonly [node: Node, history: string | undefined];

/** A scheme, and a call that it serves. */
export class Call {
  readonly scheme: Scheme;
  readonly setting: Setting;
  readonly dependencies: Dependencies;
  #leaves: [Node, Batched][] | undefined;

  /** It finds its scheme among the latest ones, or makes it. A scheme that `isLive` serves a simulation. */
  constructor(setting: Setting, isLive = false) {
    this.setting = setting;
    this.dependencies = new Dependencies(setting);
    const signature = signatureOf(setting, this.dependencies, isLive);
    const isSame = (a: unknown, b: unknown): boolean => a === b || (a instanceof Axis && a.equals(b));
    const known = schemes.get(setting.system) ?? [];
    const entry = known.find(
      (other) =>
        other.signature.length === signature.length && other.signature.every((a, i) => isSame(a, signature[i])),
    ) ?? { signature, scheme: new Scheme(setting, this.dependencies, isLive) };
    schemes.set(setting.system, [entry, ...known.filter((other) => other !== entry)].slice(0, SCHEMES_KEPT));
    this.scheme = entry.scheme;
  }

  /** How a history is held for all the members: its own axes, then the added ones. */
  layout(history: string): Layout {
    const [own, added] = [this.scheme.layout(history), this.setting.sweep.axesOf(history)];
    return added.length === 0 ? own : { ...own, axes: new AxisCollection([...own.axes, ...added]) };
  }

  /** The call's values for the scheme's variables. */
  leaves(): readonly [Node, Batched][] {
    const { scheme, setting } = this;
    this.#leaves ??= leavesOf(setting).flatMap((leaf, i) => inputsFor(scheme.leaves[i], leaf, setting.sweep.axes));
    return this.#leaves;
  }

  /** What a batched graph depends on beside the scheme: the lengths of the added axes, and what each of them reaches. */
  shapeOfSweep(padding?: Padding): unknown {
    const { sweep } = this.setting;
    if (sweep.axes.length === 0) return [];
    const reaches = [
      ...this.leaves().map(([, { axes }]) => axes),
      ...this.scheme.order.map((name) => sweep.axesOf(name)),
    ];
    const lengths = (padding?.axes(sweep.axes) ?? sweep.axes).map(({ length }) => length);
    return [lengths, ...reaches.map((axes) => axes.map((axis) => sweep.axes.indexOf(axis)))];
  }

  /**
   * The scheme's graphs for every member of the sweep, with the call's values for its variables. `inputs` are the values
   * of further variables. `inner` replaces nodes of one member by others.
   */
  bind(
    roots: readonly Root[],
    inputs: Iterable<[Node, Batched]> = [],
    inner: ReadonlyMap<Node, Node> = new Map(),
    padding?: Padding,
  ): Node[] {
    const { setting } = this;
    const { sweep } = setting;
    const padded = (axes: readonly Axis[]): readonly Axis[] => padding?.axes(axes) ?? axes;
    let nodes = roots.map(([node]) => node);
    if (inner.size > 0) nodes = substitute(nodes, inner);
    if (setting.checkFinite) nodes = skippingNothing(nodes);
    const batched = batchAlong(padded(sweep.axes), nodes, new Map([...this.leaves(), ...inputs]));
    return batched.map((values, i) =>
      sweep.axes.length > 0 ? spreadAlong(values, padded(sweep.axesOf(roots[i][1]))) : values.node,
    );
  }
}

/** The graphs with each reduction of the run's values handing a NaN on, so that it shows in a history. */
function skippingNothing(roots: readonly Node[]): Node[] {
  const ofTheRun = new Set<Node>();
  return rewrite(roots, (node, original) => {
    if (original.kind !== 'variable' && !original.inputs.some((input) => ofTheRun.has(input))) return node;
    ofTheRun.add(original);
    return node.kind === 'reduce' && node.skipNaN ? { ...node, skipNaN: false } : node;
  });
}

const schemes = new WeakMap<System, { signature: unknown[]; scheme: Scheme }[]>();

/** All of a call that its scheme depends on. */
function signatureOf(setting: Setting, dependencies: Dependencies, isLive: boolean): unknown[] {
  const { system, dtype, params, init, horizons, solver, sweep } = setting;
  const signature: unknown[] = [isLive, dtype, ...Object.values(solver), ...init.keys(), ...horizons.values()];
  for (const value of params.values()) {
    const isBuiltIn = !isLeaf(value, sweep);
    signature.push(isBuiltIn && (value instanceof LabelledArray && isSparse(value) ? nodesOf(value)[0] : value));
  }
  for (const leaf of leavesOf(setting))
    signature.push(leaf.dtype, contentOf(leaf).table, ...memberAxesOf(leaf, sweep.axes));
  for (const { least, most } of dependencies.all) signature.push(least === 0, least === 1, powerOfTwoAbove(most));
  if (isLive) for (const name of system.equations.keys()) signature.push(membersOf(name, setting));
  return signature;
}
