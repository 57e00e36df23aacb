import type { LabelledArray } from '../array/index.ts';
import type { AxesLike, Axis } from '../axes/index.ts';
import type { RealDType } from '../graph/index.ts';
import type { ComputeOptions } from '../runtime/index.ts';
import type { Session } from '../session/index.ts';
import type { MemoryKernel } from './definition/kernels.ts';
import type { Method } from './definition/methods.ts';
import type { Overrides, ParamValue } from './definition/params.ts';
import type { Precision } from './definition/precision.ts';
import type { Keep } from './lowering/record.ts';
import type { Shard } from './lowering/setting.ts';
import type { Model } from './model.ts';
import type { HistoryReader, StepIndex } from './tracing/scope.ts';

/** What a function update is given. Params, `t` and `dt` are arrays with no time axis. */
export type Scope<
  Histories extends string,
  Params extends string,
  Kernels extends string = never,
  Reader = HistoryReader,
> = {
  readonly k: StepIndex;
  readonly t: LabelledArray;
  readonly dt: LabelledArray;
} & (string extends Histories | Params
  ? Readonly<Record<string, LabelledArray & Reader & MemoryKernel>>
  : Readonly<Record<Histories, Reader> & Record<Params, LabelledArray> & Record<Kernels, MemoryKernel>>);

/** A number, an array, a formula, or a function that is traced once. */
export type Rule<Given> = ParamValue | string | ((scope: Given) => ParamValue | StepIndex);

export interface HistorySpec<
  Histories extends string = string,
  Params extends string = string,
  Kernels extends string = never,
> {
  /** The value at index 0. Without it, `update` computes index 0 too. */
  init?: Rule<Scope<never, Params>>;
  /** The values left of index 0: a constant, a rule in `t`, or an array with a time axis. It defaults to `init`. */
  past?: Rule<Scope<never, Params>>;
  /** The value at index `k`. */
  update?: Rule<Scope<Histories, Params, Kernels>>;
  /** In place of `update`, the rate of change. In it a history's name is its value now, and `x[k-lag]` an earlier one. */
  derivative?: Rule<Scope<Histories, Params, Kernels, LabelledArray & HistoryReader>>;
  /** With `derivative`, the factor of white noise: each step adds `noise * sqrt(dt) * normal()`. */
  noise?: Rule<Scope<Histories, Params, Kernels, LabelledArray & HistoryReader>>;
  /** Overrides the model's `method` for this history. */
  method?: Method;
  /** An array with a time axis, which makes the history a locked input. */
  data?: LabelledArray;
  /** Axes that can't be inferred from the rules. */
  axes?: AxesLike;
  /** By default that of the run. */
  dtype?: RealDType;
  /** A spike train holds counts of events. `'series'` by default. */
  kind?: 'series' | 'spiketrain';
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
> {
  /** A range axis, or any axis of evenly spaced numbers. */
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
  kernels?: Readonly<Record<Kernels, MemoryKernel>>;
  /** How derivatives are integrated. `'euler'` by default. */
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
> extends ComputeOptions {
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
}

export interface WholeRunOptions<Histories extends string, Params extends string, Kept extends Histories>
  extends RunOptions<Histories, Params, Kept> {
  /** Runs one part of a sweep. */
  shard?: Shard;
}

export interface StartOptions<Histories extends string = string, Params extends string = string>
  extends RunOptions<Histories, Params> {
  /**
   * Leaves the state on the device between advances, for `current` to draw from. It is copied to the host when it is
   * read, and every 2 s as a checkpoint from which to compute again if the device is lost.
   */
  resident?: boolean;
}
