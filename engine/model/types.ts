import type { LabelledArray } from '../array/index.ts';
import type { AxesLike, Axis, Quantity } from '../axes/index.ts';
import type { RealDType } from '../graph/index.ts';
import type { ComputeOptions } from '../runtime/index.ts';
import type { Session } from '../session/index.ts';
import type { MemoryKernel } from './definition/kernels.ts';
import type { Method, SolverOptions } from './definition/methods.ts';
import type { Overrides, ParamValue } from './definition/params.ts';
import type { Precision } from './definition/precision.ts';
import type { Keep } from './lowering/record.ts';
import type { OnFailure } from './lowering/setting.ts';
import type { SweepOptions } from './lowering/sweep.ts';
import type { Model } from './model.ts';
import type { HistoryReader, StepIndex } from './tracing/scope.ts';

/** What a function update is given. Params, `t` and `dt` are arrays with no time axis. The model's names hide `k`, `t` and `dt`. */
export type Scope<
  Histories extends string,
  Params extends string,
  Kernels extends string = never,
  Reader = HistoryReader,
> = Omit<
  { readonly k: StepIndex; readonly t: LabelledArray; readonly dt: LabelledArray },
  string extends Histories | Params ? never : Histories | Params
> &
  (string extends Histories | Params
    ? Readonly<Record<string, LabelledArray & Reader & MemoryKernel>>
    : Readonly<Record<Histories, Reader> & Record<Params, LabelledArray> & Record<Kernels, MemoryKernel>>);

/** A number, an array, a formula, or a function that is traced once. */
export type Rule<Given> = ParamValue | string | ((scope: Given) => ParamValue | StepIndex);

/** A rule in which a history's name is its value at the moment. */
type PresentRule<Histories extends string, Params extends string, Kernels extends string> = Rule<
  Scope<Histories, Params, Kernels, LabelledArray & HistoryReader>
>;

export interface HistorySpec<
  Histories extends string = string,
  Params extends string = string,
  Kernels extends string = never,
> {
  /** The value at index 0. It may read other histories there. Without it, `update` computes index 0 too. */
  init?: PresentRule<Histories, Params, never>;
  /** The values left of index 0: a constant, a rule in `t`, or an array with a time axis. It defaults to `init`. */
  past?: Rule<Scope<never, Params>>;
  /** The value at index `k`. */
  update?: Rule<Scope<Histories, Params, Kernels>>;
  /** In place of `update`, the rate of change. In it a history's name is its value now, and `x[k-lag]` an earlier one. */
  derivative?: PresentRule<Histories, Params, Kernels>;
  /** With `derivative`, the factor of white noise: each step adds `noise * sqrt(dt) * normal()`. */
  noise?: PresentRule<Histories, Params, Kernels>;
  /** Overrides the model's `method` for this history. */
  method?: Method;
  /** Overrides the `atol` of the model and of the call for this history. */
  atol?: number;
  /** How a derivative sees an input between two stops: `'linear'` by default, and `'hold'` for a spike train. */
  between?: 'linear' | 'hold';
  /** An array with a time axis, which makes the history a locked input. */
  data?: LabelledArray;
  /** Axes that can't be inferred from the rules. */
  axes?: AxesLike;
  /** By default that of the run. */
  dtype?: RealDType;
  /** A spike train holds counts of events. `'series'` by default. */
  kind?: 'series' | 'spiketrain';
}

type Time<Params extends string> = Rule<Scope<never, Params>> | Quantity;

/** A sudden change. It has one of `at`, `every` and `when`, and may fire between stops. */
export interface EventSpec<
  Histories extends string = string,
  Params extends string = string,
  Kernels extends string = never,
> {
  /** A time, a rule of the params, or a list of those. */
  at?: Time<Params> | readonly Time<Params>[];
  /** A period. */
  every?: Time<Params>;
  /** With `every`, the first time: by default the first stop. */
  start?: Time<Params>;
  /** A condition. The event fires where it turns from false to true, for each element by itself. */
  when?: PresentRule<Histories, Params, Kernels>;
  /** Whether a condition that holds at the start fires there. It is false by default. */
  initial?: boolean;
  /** The new values of some histories, all worked out from the state just before. */
  set: { readonly [Name in Histories]?: PresentRule<Histories, Params, Kernels> };
}

/** Something that happens at a rate: a flow under a method for derivatives, and single firings under `'gillespie'`. */
export interface ReactionSpec<
  Histories extends string = string,
  Params extends string = string,
  Kernels extends string = never,
> {
  /** Firings in a unit of time. It may have axes. */
  rate: PresentRule<Histories, Params, Kernels>;
  /** What one firing adds to each of some histories. */
  change: { readonly [Name in Histories]?: PresentRule<Histories, Params, Kernels> };
}

/** The names in an object of params, or in `checkedParameters`. */
export type NamesIn<Given> = Given extends (...args: never[]) => infer Made
  ? NamesIn<Made>
  : Given extends Session<infer Items>
    ? keyof Items & string
    : keyof Given & string;

/** The entries that `model` takes and `extend` adds, where `Known...` are the names that are there already. */
export interface ModelEntries<
  Histories extends string,
  Params,
  Kernels extends string,
  KnownHistories extends string = never,
  KnownParams extends string = never,
> extends SolverOptions {
  /** The stops: evenly spaced numbers, or any increasing ones under `'adaptive'`, `'stiff'` and `'gillespie'`. */
  time?: Axis | string;
  /** Numbers or arrays, or a `checkedParameters` value. */
  params?: Params;
  histories?: {
    readonly [Name in Histories]: HistorySpec<
      NoInfer<Histories | KnownHistories>,
      NoInfer<NamesIn<Params> | KnownParams>,
      NoInfer<Kernels>
    >;
  };
  /** Those at one time fire in this order. */
  events?: Readonly<
    Record<
      string,
      EventSpec<NoInfer<Histories | KnownHistories>, NoInfer<NamesIn<Params> | KnownParams>, NoInfer<Kernels>>
    >
  >;
  reactions?: Readonly<
    Record<
      string,
      ReactionSpec<NoInfer<Histories | KnownHistories>, NoInfer<NamesIn<Params> | KnownParams>, NoInfer<Kernels>>
    >
  >;
  kernels?: Readonly<Record<Kernels, MemoryKernel>>;
  /** How derivatives and reactions are integrated. `'euler'` by default. */
  method?: Method;
}

export type Submodels = Readonly<Record<string, Model>>;

/** The names of the submodels' histories or params, each after its submodel's name. */
export type Prefixed<Parts extends Submodels, Kind extends 'histories' | 'params'> = {
  [Name in keyof Parts & string]: Parts[Name] extends Model<infer Histories, infer Params>
    ? `${Name}.${Kind extends 'histories' ? Histories : Params}`
    : never;
}[keyof Parts & string];

export interface ModelSpec<
  Histories extends string = string,
  Params = Readonly<Record<string, ParamValue>>,
  Kernels extends string = string,
  Parts extends Submodels = Submodels,
> extends ModelEntries<Histories, Params, Kernels, Prefixed<Parts, 'histories'>, Prefixed<Parts, 'params'>> {
  /** Models of equal step, whose names become `cell.v`. `time` defaults to that of the first. */
  submodels?: Parts;
  /** For an input or param of a submodel, the history that takes its place. */
  connect?: Readonly<Record<string, string>>;
}

export interface RunOptions<
  Histories extends string = string,
  Params extends string = string,
  Kept extends Histories = Histories,
> extends ComputeOptions,
    SolverOptions,
    Omit<SweepOptions, 'shard'> {
  /** Overrides the model's params. An axis that they add is swept. */
  params?: Overrides<Params>;
  /** Replaces `init`, and `past` where that was left to default. */
  init?: Overrides<Histories>;
  /** What is kept: by default every stop of every history. */
  record?: { readonly [Name in Kept]?: Keep };
  /** `'float64'` by default; `'float32'` can run on the GPU. */
  dtype?: Precision;
  /** A whole number. Without it, one is picked. */
  seed?: number;
  /** Throws a `ModelError` with the first `history` and `index` at which a value is NaN or infinite. */
  checkFinite?: boolean;
  /** With `'nan'`, a member for which the solver fails is NaN from there on, and the others finish. `'throw'` by default. */
  onFailure?: OnFailure;
}

export interface WholeRunOptions<Histories extends string, Params extends string, Kept extends Histories>
  extends RunOptions<Histories, Params, Kept>,
    Pick<SweepOptions, 'shard'> {}

export interface StartOptions<Histories extends string = string, Params extends string = string>
  extends RunOptions<Histories, Params> {
  /**
   * Leaves the state on the device between advances, for `current` to draw from. It is copied to the host when it is
   * read, and every 2 s as a checkpoint from which to compute again if the device is lost.
   */
  resident?: boolean;
}
