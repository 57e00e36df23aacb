/** What inference builds on: a run that is not evaluated. */
import { type LabelledArray, toArray } from '../array/index.ts';
import type { Axis } from '../axes/index.ts';
import { isNumeric, overridden } from './definition/params.ts';
import type { Precision } from './definition/precision.ts';
import { objectOf } from './definition/terms.ts';
import { recordedOf } from './lowering/record.ts';
import { graphOfRun } from './lowering/run.ts';
import { prepare } from './lowering/scheme.ts';
import { type Extras, type SettingOptions, settle } from './lowering/setting.ts';
import { type Model, systemOf } from './model.ts';

export interface Unrolled {
  /** Each history over all the stops: time first, then its own axes, then the added ones. */
  readonly histories: Record<string, LabelledArray>;
  readonly params: Record<string, LabelledArray>;
  readonly added: readonly Axis[];
  readonly seed: number;
  readonly dtype: Precision;
}

export function unroll(model: Model, options: SettingOptions, extras?: Extras): Unrolled {
  const setting = settle(systemOf(model), options, extras);
  const recorded = recordedOf(setting.system, undefined);
  const { arrays } = graphOfRun(prepare(setting), recorded);
  const { params, addedAxes: added, seed, dtype } = setting;
  const histories = objectOf([...recorded.keys()], arrays);
  return { histories, params: Object.fromEntries(params) as Unrolled['params'], added, seed, dtype };
}

/** The numeric params of a call, checked but not converted. */
export function resolveParams(model: Model, overrides?: unknown): Record<string, LabelledArray> {
  const values = [...overridden(systemOf(model).definition.params, overrides)];
  const numeric = values.filter(([, value]) => isNumeric(value));
  return Object.fromEntries(numeric.map(([name, value]) => [name, toArray(value)]));
}
