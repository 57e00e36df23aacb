import { LabelledArray, NO_AXES, wrap } from '../../array/index.ts';
import { ArgumentError, checkChoice, quote } from '../../errors/index.ts';
import { map, type Node, scalar, seedWords } from '../../graph/index.ts';
import { defaultFloat } from '../../runtime/index.ts';
import { inField } from '../definition/blame.ts';
import { mapValues } from '../definition/definition.ts';
import { type SolverOptions, solverOptionsIn } from '../definition/methods.ts';
import { checkNumeric, itemsOf, overridden } from '../definition/params.ts';
import { isSparse, type Precision, toPrecision } from '../definition/precision.ts';
import type { Term } from '../definition/terms.ts';
import { sweptAxesOf } from './batching.ts';
import { type Lag, measure } from './measure.ts';
import { type Numbering, Sweep, type SweepOptions } from './sweep.ts';
import type { System } from './system.ts';

/** What a member that fails does: throw a `ModelError`, or be NaN from there on while the others finish. */
export type OnFailure = 'throw' | 'nan';

export interface SettingOptions extends SweepOptions, SolverOptions {
  params?: unknown;
  init?: unknown;
  seed?: number;
  dtype?: Precision;
  checkFinite?: boolean;
  onFailure?: OnFailure;
}

/** What only the engine sets. */
export interface Extras {
  /** Params that stand in for the given ones, and whose values are not to be read. */
  readonly free?: Readonly<Record<string, LabelledArray>>;
  /** 0-d int32, added to the seed. */
  readonly seedOffset?: Node;
}

/** What a rule is evaluated with. */
export interface Bindings {
  readonly system: System;
  readonly dtype: Precision;
  /** Arrays in the run's precision; one that varies in time has the model's stops as its first axis. */
  readonly params: ReadonlyMap<string, unknown>;
  readonly init: ReadonlyMap<string, LabelledArray>;
  /** Two int32. */
  readonly seedWords: readonly LabelledArray[];
  /** One for each history that draws. */
  readonly numberings: ReadonlyMap<string, Numbering>;
  /** The value of each lag that is no plain number. */
  readonly lags: ReadonlyMap<Term, Lag>;
  /** How many stops of the past each `tail` term sums. */
  readonly horizons: ReadonlyMap<Term, number>;
  readonly solver: Required<SolverOptions>;
}

/** Everything that one call of a model chooses. Its arrays have the axes of the sweep. */
export interface Setting extends Bindings {
  readonly seed: number;
  readonly sweep: Sweep;
  readonly checkFinite: boolean;
  readonly onFailure: OnFailure;
  /** Whether some params are free, for a gradient to be taken by them. */
  readonly isDifferentiated: boolean;
}

const TOLERANCES = {
  float64: { rtol: 1e-6, atol: 1e-9, finest: 2 ** -51 },
  float32: { rtol: 1e-4, atol: 1e-7, finest: 2 ** -22 },
};
const MOST_STEPS = 1e5;
const MOST_REACTIONS = 1e8;

/** Checks a call's options and works out what follows from them. */
export function settle(system: System, options: SettingOptions, { free = {}, seedOffset }: Extras = {}): Setting {
  const dtype = checkChoice('dtype', options.dtype ?? defaultFloat(), ['float64', 'float32'] as const);
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 32);
  const [low, high] = seedWords(seed).map((word) => scalar(word, 'int32'));
  const given = overridden(system.definition.params, options.params);
  const params = new Map([...given, ...Object.entries(free)]);
  const starts = initOf(system, options.init);
  const sweep = new Sweep(system, params, starts, options);

  const prepare = (value: unknown, name: string, precision = dtype): unknown => {
    if (typeof value === 'number') return wrap(scalar(value, precision), NO_AXES);
    if (typeof value === 'boolean') return wrap(scalar(+value, 'bool'), NO_AXES);
    if (!(value instanceof LabelledArray)) return value;
    const array = sweep.cut(toPrecision(value, precision));
    return system.clock.isIn(array) ? system.clock.onStops(array, `The param ${quote(name)}`) : array;
  };
  const chosen = { ...system.definition.solver, ...solverOptionsIn(options) };
  const exact = (name: string): unknown => prepare(given.get(name), name, 'float64');
  const { delaySteps, ...measures } = measure(system, {
    given,
    exact,
    sweep,
    free: Object.keys(free),
    delaySteps: chosen.delaySteps,
  });
  return {
    system,
    dtype,
    params: mapValues(params, prepare),
    init: mapValues(starts, prepare) as Map<string, LabelledArray>,
    seedWords: [low, seedOffset ? map('add', high, seedOffset) : high].map((word) => wrap(word, NO_AXES)),
    numberings: new Map([...system.influence.drawing].map((name) => [name, sweep.numberingOf(name)])),
    ...measures,
    solver: { ...limitsOf(system, chosen, dtype), delaySteps },
    seed,
    sweep,
    checkFinite: Boolean(options.checkFinite),
    onFailure: checkChoice('onFailure', options.onFailure ?? 'throw', ['throw', 'nan'] as const),
    isDifferentiated: Object.keys(free).length > 0,
  };
}

function limitsOf(
  { solver }: System,
  chosen: SolverOptions,
  dtype: Precision,
): Required<Omit<SolverOptions, 'delaySteps'>> {
  const defaults = TOLERANCES[dtype];
  const { rtol = defaults.rtol, atol = defaults.atol } = chosen;
  if (rtol < defaults.finest && (solver?.method === 'adaptive' || solver?.method === 'stiff')) {
    throw new ArgumentError(
      `rtol ${rtol} is finer than ${dtype} can tell apart; the least is ${defaults.finest.toPrecision(2)}. ` +
        `Raise rtol${dtype === 'float32' ? ", or use dtype: 'float64'" : ''}.`,
    );
  }
  return { rtol, atol, maxSteps: chosen.maxSteps ?? (solver?.method === 'gillespie' ? MOST_REACTIONS : MOST_STEPS) };
}

function initOf(system: System, init: unknown): Map<string, unknown> {
  return new Map(
    itemsOf('init', init).map(([alias, value]) => {
      const name = system.find(alias);
      inField(name, 'init', () => {
        checkNumeric('It', value);
        if (system.equation(name).data) throw new ArgumentError('An input takes index 0 from its data.');
        if (value instanceof LabelledArray) system.clock.refuseIn(value);
      });
      return [name, value];
    }),
  );
}

/**
 * Whether a param is an input of the run. Any other is built into its scheme: an axis, text, labels that are not swept,
 * or a sparse array, whose sums are over the places where it stores values.
 */
export function isLeaf(value: unknown, { axes }: Sweep): value is LabelledArray {
  if (!(value instanceof LabelledArray)) return false;
  return sweptAxesOf(value, axes).length > 0 || (value.dtype !== 'label' && !isSparse(value));
}

/** The same bindings with each input of the run put through `change`, always in the same order. */
export function mapLeaves(setting: Setting, change: (leaf: LabelledArray) => LabelledArray): Bindings {
  const { system, dtype, horizons, solver, sweep } = setting;
  return {
    system,
    dtype,
    horizons,
    solver,
    params: mapValues(setting.params, (param) => (isLeaf(param, sweep) ? change(param) : param)),
    init: mapValues(setting.init, (value) => change(value)),
    seedWords: setting.seedWords.map((word) => change(word)),
    numberings: mapValues(setting.numberings, ({ position, count }) => ({
      position: change(position),
      count: change(count),
    })),
    lags: mapValues(setting.lags, (lag) => (lag.steps ? { ...lag, steps: change(lag.steps) } : lag)),
  };
}

export function leavesOf(setting: Setting): LabelledArray[] {
  const leaves: LabelledArray[] = [];
  mapLeaves(setting, (leaf) => {
    leaves.push(leaf);
    return leaf;
  });
  return leaves;
}
