import { contentOf, LabelledArray, nodesOf } from '../../array/index.ts';
import { Axis, AxisCollection } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import { type Node, type RealDType, rewrite, substitute } from '../../graph/index.ts';
import { atSite } from '../definition/blame.ts';
import { isSparse } from '../definition/precision.ts';
import { type Batched, batchAlong, inputsFor, memberAxesOf, memberOf, spreadAlong } from './batching.ts';
import { Dependencies, type Dependency } from './dependencies.ts';
import { type Stops, stopFrame } from './frames.ts';
import { inferAxes } from './infer.ts';
import { powerOfTwoAbove } from './measure.ts';
import { hasInit, Origin } from './origin.ts';
import { asStored, axesOf, type Context, dtypeOf, replayIn } from './replay.ts';
import { rungeKuttaStep } from './runge-kutta.ts';
import { isLeaf, leavesOf, mapLeaves, type Setting } from './setting.ts';
import type { Solver } from './solver.ts';
import type { System } from './system.ts';
import { memoryName, type Rule, type Unit } from './units.ts';

/** Up to this fixed lag, a history's values are handed from carry to carry, which keeps them in registers. */
const LONGEST_CARRIED = 4;

/** A simulation's ring has at least this many values, so that a lag can grow while it runs. */
const ROOMY_RING = 2 ** 12;

const SCHEMES_KEPT = 8;
const GRAPHS_KEPT = 64;

/** The latest stops of a history, which are all that later steps read of it. */
export interface WindowSize {
  /** A power of two greater than any lag, if it is a ring. */
  readonly rows: number;
  readonly isRing: boolean;
}

/** How one history is held. */
export interface Layout extends WindowSize {
  readonly axes: AxisCollection;
  readonly dtype: RealDType;
}

const solvers = new WeakMap<System, (context: Context, origin: Origin) => Solver>();

/** Loads what a model's solver needs, if it has one. A page with fixed steps alone loads none of it. */
export async function loadSolver(system: System): Promise<void> {
  const unit = system.solver;
  if (!unit || solvers.has(system)) return;
  const { Solver, loadIntegrator } = await import('./solver.ts');
  const integrator = await loadIntegrator(unit);
  solvers.set(system, (context, origin) => new Solver(unit, integrator, context, origin));
}

/** A model laid out for one member of a sweep, in one dtype. Its graphs read variables, for which `bind` puts values. */
export class Scheme {
  readonly context: Context;
  /** The variables for the inputs of a call, in the order of `leavesOf`. */
  readonly leaves: LabelledArray[] = [];
  readonly origin: Origin;
  /** Each after those that it reads at the same step. */
  readonly units: readonly Unit[];
  /** The histories of the units, and the solver's memory. */
  readonly order: readonly string[];
  readonly memory: readonly string[] = [];
  readonly #solver: Solver | undefined;
  readonly #initial = new Map<string, Node>();
  readonly #layouts = new Map<string, Layout>();
  readonly #kept = new Map<string, unknown>();

  /** Until `loadSolver` is done, a scheme serves only to check the rules. */
  constructor(setting: Setting, dependencies: Dependencies, isLive = false, seen?: Set<string | null>) {
    const { system, sweep } = setting;
    this.units = dependencies.inOrder();
    const member = mapLeaves(setting, (leaf) => this.leaves[this.leaves.push(memberOf(leaf, sweep.axes)) - 1]);
    const { context, failure } = inferAxes(member, seen);
    if (failure) throw failure;
    this.context = context;
    for (const name of system.equations.keys()) {
      const axes = axesOf(name, context);
      const { rows, isRing } = windowSizeOf(name, system, dependencies.on(name));
      const roomy =
        isLive && isRing ? powerOfTwoAbove((ROOMY_RING - 1) / Math.max(1, axes.size * membersOf(name, setting))) : 1;
      this.#layouts.set(name, { axes, dtype: dtypeOf(name, context), rows: Math.max(rows, roomy), isRing });
    }
    this.origin = new Origin(context, (name) => this.layout(name).rows);
    for (const name of system.equations.keys())
      if (hasInit(name, context)) this.#initial.set(name, this.origin.atZero(name));

    this.#solver = solvers.get(system)?.(context, this.origin);
    if (system.solver && this.#solver) {
      const { y, memory } = this.#solver.begun;
      this.memory = memory.map((_, i) => memoryName(i));
      for (const [i, name] of this.historiesOf(system.solver).entries())
        this.#initial.set(name, y[i] ?? memory[i - y.length]);
      for (const [i, { shape, dtype }] of memory.entries()) {
        const axes = new AxisCollection(shape.map((length, at) => new Axis(`(${at})`, length)));
        this.#layouts.set(this.memory[i], { axes, dtype, rows: 1, isRing: false });
      }
    }
    this.order = this.units.flatMap((unit) => this.historiesOf(unit));
  }

  historiesOf({ kind, histories }: Unit): readonly string[] {
    return kind === 'solver' ? [...histories, ...this.memory] : histories;
  }

  layout(history: string): Layout {
    return this.#layouts.get(history) as Layout;
  }

  /** Builds a part of the scheme's graph the first time that it is asked for. */
  keep<T>(key: string, build: () => T): T {
    if (this.#kept.size > GRAPHS_KEPT) this.#kept.clear();
    if (!this.#kept.has(key)) this.#kept.set(key, build());
    return this.#kept.get(key) as T;
  }

  /** Index 0 of a history, if that is known before any step. */
  initial(history: string): Node | undefined {
    return this.#initial.get(history);
  }

  /** Each history's value at one step: what is `given`, or else what its unit computes. */
  step(before: Stops, given: (history: string) => Node | undefined): Map<string, Node> {
    const { context } = this;
    const values = new Map<string, Node>();
    const stops: Stops = {
      ...before,
      valueAt: (history, lag, read) => (lag === 0 ? (values.get(history) as Node) : before.valueAt(history, lag, read)),
    };
    const replay = replayIn(context, stopFrame(context, stops));
    const compute = (unit: Unit, isAnyGiven: boolean): readonly Node[] => {
      const [name] = unit.histories;
      if (unit.kind === 'fixed') return rungeKuttaStep(unit, context, stops);
      if (unit.kind === 'solver') return (this.#solver as Solver).advance(stops, isAnyGiven);
      if (unit.kind === 'input') throw cannotCompute(name);
      const update = context.system.equation(name).update as Rule;
      return [atSite(update.site, () => asStored(context, name, replay(update)))];
    };
    for (const unit of this.units) {
      const histories = this.historiesOf(unit);
      const known = histories.map(given);
      const computed = known.includes(undefined) ? compute(unit, known.some(Boolean)) : [];
      for (const [i, name] of histories.entries()) values.set(name, known[i] ?? computed[i]);
    }
    return values;
  }
}

export function cannotCompute(history: string): ModelError {
  return new ModelError(`The history ${quote(history)} has no update, derivative or data, so it can't be computed.`);
}

export function windowSizeOf(history: string, system: System, reads: readonly Dependency[]): WindowSize {
  const depth = reads.reduce((deepest, { most }) => Math.max(deepest, most), 1);
  const { owner, past } = system.equation(history);
  // A kernel's projection takes one step back when its source is overwritten, for which a ring has a spare row.
  const isRing = depth > LONGEST_CARRIED || reads.some(({ isFixed }) => !isFixed) || Boolean(owner && past);
  return { rows: isRing ? powerOfTwoAbove(depth) : depth, isRing };
}

/** How many members of the sweep a history has, as far as that matters to the size of a ring. */
const membersOf = (history: string, { sweep }: Setting): number =>
  Math.min(ROOMY_RING, powerOfTwoAbove(new AxisCollection(sweep.axesOf(history)).size) / 2);

/** A graph of the scheme, and the history whose added axes it is to have. With none it has them all. */
export type Root = readonly [node: Node, history: string | undefined];

/** A scheme, and a call that it serves. */
export class Call {
  readonly scheme: Scheme;
  readonly setting: Setting;
  readonly dependencies: Dependencies;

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

  /**
   * The scheme's graphs for every member of the sweep, with the call's values for its variables. `inputs` are the values
   * of further variables. `inner` replaces nodes of one member by others.
   */
  bind(
    roots: readonly Root[],
    inputs: Iterable<[Node, Batched]> = [],
    inner: ReadonlyMap<Node, Node> = new Map(),
  ): Node[] {
    const { scheme, setting } = this;
    const { sweep } = setting;
    const leaves = leavesOf(setting).flatMap((leaf, i) => inputsFor(scheme.leaves[i], leaf, sweep.axes));
    let nodes = roots.map(([node]) => node);
    if (inner.size > 0) nodes = substitute(nodes, inner);
    if (setting.checkFinite) nodes = skippingNothing(nodes);
    const batched = batchAlong(sweep.axes, nodes, new Map([...leaves, ...inputs]));
    return batched.map((values, i) =>
      sweep.axes.length > 0 ? spreadAlong(values, sweep.axesOf(roots[i][1])) : values.node,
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
