import { LabelledArray } from '../array/index.ts';
import { type Axis, Printable } from '../axes/index.ts';
import { ArgumentError, checkOptions, describeValue, listOf, quote } from '../errors/index.ts';
import type {
  Filter,
  FilterOptions,
  Fit,
  FitOptions,
  Gradient,
  GradientOptions,
  Posterior,
  SampleOptions,
  Source,
  Summaries,
} from '../inference/index.ts';
import type { ComputeOptions, Explanation } from '../runtime/index.ts';
import { type SessionOf, session } from '../session/index.ts';
import { Clock } from './definition/clock.ts';
import { connected, withSubmodel } from './definition/compose.ts';
import { type Definition, emptyDefinition, withEntries } from './definition/definition.ts';
import { SOLVER_OPTIONS } from './definition/methods.ts';
import { definitionToJSON, type ModelJSON, readModel } from './definition/model-json.ts';
import { entriesOf, type ParamValue } from './definition/params.ts';
import { Dependencies } from './lowering/dependencies.ts';
import { recordedOf } from './lowering/record.ts';
import { loadSolver, Scheme } from './lowering/scheme.ts';
import { settle } from './lowering/setting.ts';
import { System } from './lowering/system.ts';
import { COMPUTE_OPTIONS } from './simulation/history.ts';
import { Simulation } from './simulation/simulation.ts';
import { Stepper } from './simulation/stepper.ts';
import { traceFunctions } from './tracing/trace.ts';
import type {
  ModelEntries,
  ModelSpec,
  NamesIn,
  Prefixed,
  RunOptions,
  StartOptions,
  Submodels,
  WholeRunOptions,
} from './types.ts';

const ENTRIES = ['time', 'params', 'histories', 'events', 'reactions', 'kernels', 'method', ...SOLVER_OPTIONS];
const OPTIONS = [
  'params',
  'init',
  'record',
  'dtype',
  'seed',
  'checkFinite',
  'trials',
  'independent',
  'onFailure',
  ...SOLVER_OPTIONS,
  ...COMPUTE_OPTIONS,
];
const RUN_OPTIONS = [...OPTIONS, 'shard'];
const START_OPTIONS = [...OPTIONS, 'resident'];

/** A page that only simulates never loads this. */
const inference = () => import('../inference/calls.ts');

/** Kept once it is loaded, since even a repeated `import` costs more than a short run. */
let calls: typeof import('./calls.ts') | undefined;

export let systemOf: (model: Model) => System;

/** Histories, and the rules by which they follow from params and from each other. Made by `model`; it never changes. */
export class Model<Histories extends string = string, Params extends string = string> extends Printable {
  readonly #system: System;
  #params: object | undefined;

  static {
    systemOf = (model) => model.#system;
  }

  /** @internal */
  constructor(system: System) {
    super();
    this.#system = system;
  }

  /** The time axis that results carry. */
  get time(): Axis {
    return this.#system.clock.axis;
  }

  /** The params and their default values. */
  get params(): Readonly<Record<Params, ParamValue>> {
    this.#params ??= Object.freeze(Object.fromEntries(this.#system.definition.params.values));
    return this.#params as never;
  }

  /** The names of the histories. */
  get histories(): Histories[] {
    return [...this.#system.names] as Histories[];
  }

  /** The histories that are read at a lag or convolved: all that a next step needs. */
  get state(): Histories[] {
    return [...this.#system.state] as Histories[];
  }

  /** Computes every stop, and gives the recorded histories: time first, then their own axes, then those of a sweep. */
  async run<Kept extends Histories = Histories>(
    options?: WholeRunOptions<Histories, Params, Kept>,
  ): Promise<SessionOf<Record<Kept, LabelledArray>>>;
  /** Gives the `summaries`, and only those histories that `record` names. Where it can, it holds no history whole. */
  async run<H extends string, P extends string, Summary extends string, Kept extends H = never>(
    this: Model<H, P>,
    options: WholeRunOptions<H, P, Kept> & { readonly summaries: Summaries<Summary, NoInfer<H | P>> },
  ): Promise<SessionOf<Record<Kept | Summary, LabelledArray>>>;
  async run(options?: WholeRunOptions<string, string, string> & { readonly summaries?: Summaries }): Promise<unknown> {
    const given = checkOptions('run', options, [...RUN_OPTIONS, 'summaries']);
    const recorded = recordedOf(this.#system, given.record ?? (given.summaries === undefined ? undefined : {}));
    // The options are read before anything is awaited, since the caller may go on to change them.
    const setting = settle(this.#system, given);
    return session(await (await this.#calls()).run(setting, recorded, { ...given }));
  }

  /** The backend that `run` would use with these options, why, and the kernels that it would run. */
  async explain(options?: WholeRunOptions<Histories, Params, Histories>): Promise<Explanation> {
    const given = checkOptions('explain', options, RUN_OPTIONS);
    const [setting, recorded] = [settle(this.#system, given), recordedOf(this.#system, given.record)];
    return (await this.#calls()).explainRun(setting, recorded, given);
  }

  /** A simulation at index 0, to be advanced step by step. Its `backend` serves every later advance. */
  async start(options?: StartOptions<Histories, Params>): Promise<Simulation<Histories, Params>> {
    const { signal, onProgress, ...given } = checkOptions('start', options, START_OPTIONS);
    if (this.#system.solver) await loadSolver(this.#system);
    const stepper = new Stepper(this.#system, given);
    await stepper.reach(stepper.everyHistoryTo(0), { signal, onProgress });
    return new Simulation(stepper);
  }

  /**
   * The state that the updates leave unchanged, with draws at their means and inputs held at index 0. It is sought from
   * `init`, need not be stable, and is fit to be the `init` of a run. It throws if it finds none.
   */
  async stationary<Names extends Histories = Histories>(
    options?: Pick<RunOptions<Histories, Params>, 'params' | 'init' | 'seed' | keyof ComputeOptions>,
  ): Promise<SessionOf<Record<Names, LabelledArray>>> {
    const given = checkOptions('stationary', options, ['params', 'init', 'seed', 'dtype', ...COMPUTE_OPTIONS]);
    const { findStationary } = await import('./stationary/stationary.ts');
    await loadSolver(this.#system);
    return session(await findStationary(this.#system, given)) as never;
  }

  /** A cost of the run, and its exact derivative by each param in `wrt`. Draws are held fixed by the seed. */
  async gradient<H extends string, P extends string, Name extends P = P>(
    this: Model<H, P>,
    options: GradientOptions<Name, NoInfer<H | P>>,
  ): Promise<Gradient<Name>> {
    return (await inference()).gradient(await this.#source(), options);
  }

  /**
   * Minimises a cost, or the squares of some residuals, over the params in `wrt`, from the model's values or those in
   * `params`. An axis that `params` adds runs a separate fit for each label: several starts, or several data sets.
   */
  async fit<H extends string, P extends string, Name extends P = P>(
    this: Model<H, P>,
    options: FitOptions<Name, NoInfer<H | P>>,
  ): Promise<Fit<Name>> {
    return (await inference()).fit(await this.#source(), options);
  }

  /** Draws the params named in `priors` from their posterior. */
  async sample<H extends string, P extends string, Name extends P, Observed extends string = never>(
    this: Model<H, P>,
    options: SampleOptions<Name, NoInfer<H | P>, Observed>,
  ): Promise<Posterior<Name>> {
    return (await inference()).sample(await this.#source(), options);
  }

  /** Follows a stochastic model through some observations with a particle filter, which estimates their likelihood. */
  async filter<H extends string, P extends string, Observed extends string>(
    this: Model<H, P>,
    options: FilterOptions<Observed, NoInfer<H | P>>,
  ): Promise<Filter<H>> {
    return (await inference()).filter(await this.#source(), options);
  }

  /** Loads what it takes to step this model. */
  async #calls(): Promise<typeof import('./calls.ts')> {
    [calls] = await Promise.all([calls ?? import('./calls.ts'), loadSolver(this.#system)]);
    return calls;
  }

  async #source(): Promise<Source> {
    return (await this.#calls()).sourceOf(this.#system);
  }

  /** A new model with these entries added or replaced. */
  extend<const More extends string = never, MoreParams = object, const Kernels extends string = never>(
    entries: ModelEntries<More, MoreParams, Kernels, Histories, Params>,
  ): Model<Histories | More, Params | NamesIn<MoreParams>> {
    const { time, ...rest } = checkOptions('extend', entries, ENTRIES);
    const { definition } = this.#system;
    return new Model(
      systemFrom(withEntries(time === undefined ? definition : { ...definition, clock: new Clock(time) }, rest)),
    );
  }

  /** What `JSON.stringify` stores and `modelFromJSON` reads. The checks of `checkedParameters` are code, and stay behind. */
  toJSON(): ModelJSON {
    return definitionToJSON(this.#system.definition);
  }

  toString(): string {
    return `model of ${listOf(this.histories)} with the params ${listOf(Object.keys(this.params))} over ${this.time}`;
  }
}

/**
 * Defines a model, and checks it with its default params.
 *
 *     model({
 *       time: timeAxis({ stop: 10, step: 0.1 }),
 *       params: { rate: 0.5 },
 *       histories: { x: { init: 1, update: 'x[k-1] - dt * rate * x[k-1]' } },
 *     })
 */
export function model<
  const Histories extends string = never,
  Params = object,
  const Kernels extends string = never,
  Parts extends Submodels = Record<never, Model>,
>(
  spec: ModelSpec<Histories, Params, Kernels, Parts>,
): Model<Histories | Prefixed<Parts, 'histories'>, NamesIn<Params> | Prefixed<Parts, 'params'>> {
  const { time, submodels, connect, ...entries } = checkOptions('model', spec, [...ENTRIES, 'submodels', 'connect']);
  const parts = entriesOf('submodels', submodels).map(([name, part]): [string, Definition] => {
    if (part instanceof Model) return [name, systemOf(part).definition];
    throw new ArgumentError(`The submodel ${quote(name)} must be a model, not ${describeValue(part)}.`);
  });
  const empty = emptyDefinition(new Clock(time ?? parts[0]?.[1].clock.given));
  const composed = parts.reduce((whole, [name, part]) => withSubmodel(whole, name, part), empty);
  return new Model(systemFrom(connected(withEntries(composed, entries), connect)));
}

/** Lowers a definition, and lays it out once so that its faults are thrown at the user's line. */
export function systemFrom(definition: Definition, lone?: string): System {
  const system = new System(traceFunctions(definition, lone));
  const setting = settle(system, { dtype: 'float64' });
  const seen = new Set(
    [...setting.params.values()].flatMap((param) => (param instanceof LabelledArray ? param.axes.names : [])),
  );
  new Scheme(setting, new Dependencies(setting), false, seen);
  system.ownAxes = seen;
  return system;
}

/** Reads a model from `JSON.stringify(model)`, as text or parsed. It validates, and never runs code. */
export function modelFromJSON(json: unknown): Model {
  return new Model(readModel(json, systemFrom));
}

/** The simulation that `sim.snapshot()` stored, as text or parsed. It goes on as the original would have. */
export async function resume(
  snapshot: unknown,
  options?: Pick<StartOptions, 'backend' | 'resident'>,
): Promise<Simulation> {
  const given = checkOptions('resume', options, ['backend', 'resident']);
  const { optionsOfSnapshot, readSnapshot, restoreTracks } = await import('./simulation/snapshot.ts');
  const [stored, system] = readSnapshot(snapshot, (parsed) => [parsed, readModel(parsed.model, systemFrom)] as const);
  await loadSolver(system);
  const [stepper, restored] = readSnapshot(stored, () => {
    const own = new Stepper(system, { ...optionsOfSnapshot(stored), ...given });
    return [own, restoreTracks(own, stored)] as const;
  });
  await restored;
  return new Simulation(stepper);
}
