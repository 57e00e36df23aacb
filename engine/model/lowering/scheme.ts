import { type LabelledArray, NO_AXES } from '../../array/index.ts';
import { Axis, AxisCollection } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import type { Node, RealDType } from '../../graph/index.ts';
import { mapValues } from '../definition/definition.ts';
import { memberOf } from './batching.ts';
import type { Dependencies, Dependency } from './dependencies.ts';
import { type Inference, inferAxes } from './infer.ts';
import { powerOfTwoAbove } from './measure.ts';
import { hasInit, Origin } from './origin.ts';
import { axesOf, type Context, dtypeOf } from './replay.ts';
import { isLeaf, mapLeaves, type Setting } from './setting.ts';
import type { Solver } from './solver.ts';
import type { System } from './system.ts';
import { memoryName, type Unit } from './units.ts';

/** Up to this fixed lag, a history's values are handed from carry to carry, which keeps them in registers. */
const LONGEST_CARRIED = 4;

/** A simulation's ring has at least this many values, so that a lag can grow while it runs. */
const ROOMY_RING = 2 ** 12;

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
  readonly solver: Solver | undefined;
  readonly #initial = new Map<string, Node>();
  readonly #layouts = new Map<string, Layout>();
  readonly #kept = new Map<string, unknown>();

  /** Until `loadSolver` is done, a scheme serves only to check the rules. */
  constructor(setting: Setting, dependencies: Dependencies, isLive = false, seen?: Set<string | null>) {
    const { system, sweep } = setting;
    this.units = dependencies.inOrder();
    const member = mapLeaves(setting, (leaf) => this.leaves[this.leaves.push(memberOf(leaf, sweep.axes)) - 1]);
    // A model that was checked with no axis at all has none as long as the call gives it numbers alone.
    const isOfScalars =
      system.ownAxes?.size === 0 &&
      this.leaves.every(({ ndim }) => ndim === 0) &&
      [...setting.params.values()].every((param) => isLeaf(param, sweep));
    const { context, failure }: Inference = isOfScalars
      ? { context: { ...member, axes: mapValues(system.equations, () => NO_AXES) } }
      : inferAxes(member, seen);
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

    this.solver = solvers.get(system)?.(context, this.origin);
    if (system.solver && this.solver) {
      const { y, memory } = this.solver.begun;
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
export const membersOf = (history: string, { sweep }: Setting): number =>
  Math.min(ROOMY_RING, powerOfTwoAbove(new AxisCollection(sweep.axesOf(history)).size) / 2);
