import { nodeOf } from '../../array/index.ts';
import { Axis, type AxisCollection } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import { type Node, type RealDType, substitute } from '../../graph/index.ts';
import { toPrecision } from '../definition/precision.ts';
import { type Dependency, dependenciesOf, updateOrder } from './dependencies.ts';
import { inferAxes } from './infer.ts';
import { powerOfTwoAbove } from './measure.ts';
import { asStored, contextOf, dtypeOf, initOf } from './past.ts';
import { axesOf, type Context, type Frame, replayIn } from './replay.ts';
import { type Bindings, isLeaf, leavesOf, type Setting, symbolic } from './setting.ts';
import type { System } from './system.ts';

/** Up to this fixed lag, a history's values are handed from carry to carry, which keeps them in registers. */
const LONGEST_CARRIED = 4;

/** A simulation's ring has at least this many values, so that a lag can grow while it runs. */
const ROOMY_RING = 2 ** 12;

const SCHEMES_KEPT = 8;
const GRAPHS_KEPT = 64;

/** The latest stops of a history, which are all that later steps read of it. */
interface WindowSize {
  /** A power of two greater than any lag, if it is a ring. */
  readonly rows: number;
  readonly isRing: boolean;
}

/** How one history is held. */
export interface Layout extends WindowSize {
  readonly axes: AxisCollection;
  readonly dtype: RealDType;
}

/** A model laid out for one dtype and one set of axes. Its graphs read variables, for which `bind` puts a call's values. */
export class Scheme {
  readonly context: Context;
  readonly order: readonly string[];
  readonly #layouts = new Map<string, Layout>();

  readonly #kept = new Map<string, unknown>();

  constructor(setting: Setting, dependencies: readonly Dependency[], isLive = false, seen?: Set<string | null>) {
    this.order = updateOrder(setting.system, dependencies);
    const { context, failure } = inferAxes(symbolic(setting), seen);
    if (failure) throw failure;
    this.context = context;
    for (const name of this.order) {
      const axes = axesOf(name, context);
      const { rows, isRing } = windowSizeOf(name, setting.system, dependencies);
      const roomy = isLive && isRing ? powerOfTwoAbove((ROOMY_RING - 1) / Math.max(1, axes.size)) : 1;
      this.#layouts.set(name, { axes, dtype: dtypeOf(name, context), rows: Math.max(rows, roomy), isRing });
    }
  }

  layout(history: string): Layout {
    return this.#layouts.get(history) as Layout;
  }

  /** Builds a part of the scheme's graph the first time that it is asked for. */
  keep<T>(key: string, build: () => T): T {
    if (this.#kept.size > this.order.length + GRAPHS_KEPT) this.#kept.clear();
    if (!this.#kept.has(key)) this.#kept.set(key, build());
    return this.#kept.get(key) as T;
  }

  /** Index 0 of a history that has `init`. */
  initial(history: string): Node | undefined {
    const value = initOf(this.context, history);
    return value && this.context.system.inRule(history, 'init', () => asStored(this.context, history, value));
  }

  /** Every stop of an input. */
  data(history: string): Node | undefined {
    const { system } = this.context;
    const { data } = system.equation(history);
    if (!data) return undefined;
    const converted = toPrecision(data, contextOf(history, this.context).dtype);
    return asStored(this.context, history, converted, data.axis(0));
  }

  /** Each history's value at one step: what is `given`, or else its update. */
  step(frame: Frame, given: (history: string) => Node | undefined): Map<string, Node> {
    const { system } = this.context;
    const values = new Map<string, Node>();
    const replay = replayIn(this.context, {
      ...frame,
      valueAt: (history, lag) => (lag === 0 ? (values.get(history) as Node) : frame.valueAt(history, lag)),
    });
    for (const name of this.order) {
      const updated = (): Node => {
        const { update } = system.equation(name);
        if (!update) throw cannotCompute(name);
        return system.inRule(name, 'update', () => asStored(this.context, name, replay(update)));
      };
      values.set(name, given(name) ?? updated());
    }
    return values;
  }

  /** The scheme's graphs with a call's values for its variables, and with any `others` replaced too. */
  bind(bindings: Bindings, roots: readonly Node[], others: Iterable<[Node, Node]> = []): Node[] {
    const nodesOf = (of: Bindings): Node[] => [...of.seedWords, ...leavesOf(of).map((leaf) => nodeOf(leaf))];
    const values = nodesOf(bindings);
    const replacements = new Map(others);
    for (const [i, leaf] of nodesOf(this.context).entries()) replacements.set(leaf, values[i]);
    return substitute(roots, replacements);
  }
}

export function cannotCompute(history: string): ModelError {
  return new ModelError(`The history ${quote(history)} has no update, derivative or data, so it can't be computed.`);
}

function windowSizeOf(history: string, system: System, dependencies: readonly Dependency[]): WindowSize {
  const reads = dependencies.filter((dependency) => dependency.history === history);
  const depth = Math.max(1, ...reads.map(({ most }) => most));
  const { owner, past } = system.equation(history);
  // A kernel's projection takes one step back when its source is overwritten, for which a ring has a spare row.
  const isRing = depth > LONGEST_CARRIED || reads.some(({ isFixed }) => !isFixed) || Boolean(owner && past);
  return { rows: isRing ? powerOfTwoAbove(depth) : depth, isRing };
}

/** A scheme, and a call that it serves. */
export interface Call {
  readonly scheme: Scheme;
  readonly setting: Setting;
  readonly dependencies: readonly Dependency[];
}

const schemes = new WeakMap<System, { signature: unknown[]; scheme: Scheme }[]>();

/** Finds the scheme for a call among the latest ones, or makes it. */
export function prepare(setting: Setting, isLive = false): Call {
  const dependencies = dependenciesOf(setting);
  const signature = [isLive, ...signatureOf(setting, dependencies)];
  const isSame = (a: unknown, b: unknown): boolean => a === b || (a instanceof Axis && a.equals(b));
  const known = schemes.get(setting.system) ?? [];
  const entry = known.find(
    (other) => other.signature.length === signature.length && other.signature.every((a, i) => isSame(a, signature[i])),
  ) ?? { signature, scheme: new Scheme(setting, dependencies, isLive) };
  schemes.set(setting.system, [entry, ...known.filter((other) => other !== entry)].slice(0, SCHEMES_KEPT));
  return { scheme: entry.scheme, setting, dependencies };
}

/** All of a call that its scheme depends on. */
function signatureOf(setting: Setting, dependencies: readonly Dependency[]): unknown[] {
  const { dtype, part, params, init, horizons } = setting;
  const signature: unknown[] = [dtype, part?.whole, part?.start, ...init.keys(), ...horizons.values()];
  for (const value of params.values()) signature.push(isLeaf(value) || value);
  for (const leaf of leavesOf(setting)) signature.push(leaf.dtype, ...leaf.axes.list);
  for (const { least, most } of dependencies) signature.push(least === 0, powerOfTwoAbove(most));
  return signature;
}
