import type { Axis } from '../axes/index.ts';
import { checkOptions } from '../errors/index.ts';
import { childrenOf, dottedName, type Expression, parseFormula } from '../formula/index.ts';
import { Clock } from './clock.ts';
import { emptyDefinition, HISTORY_FIELDS, withEntries } from './definition.ts';
import type { History } from './history.ts';
import type { Kernel } from './kernels.ts';
import { systemFrom } from './model.ts';
import { itemsOf } from './params.ts';
import { historyOf } from './simulation.ts';
import { Stepper } from './stepper.ts';
import type { HistorySpec, Overrides, RunOptions } from './types.ts';

export interface SeriesSpec extends Omit<HistorySpec, 'kind'>, Pick<RunOptions, 'seed' | 'backend'> {
  time: Axis | string;
  /** What its rules and messages call it. By default the name that its formula reads, or else `x`. */
  name?: string;
  params?: Overrides<string>;
  kernels?: Readonly<Record<string, Kernel>>;
}

/** A history by itself, outside a model: `series({ time, init: 1, update: '0.5 * x[k-1]' })`. */
export function series(spec: SeriesSpec): History {
  return loneHistory('series', spec);
}

/** As `series`, for counts of events. It takes memory by the event. */
export function spiketrain(spec: SeriesSpec): History {
  return loneHistory('spiketrain', spec);
}

function loneHistory(kind: 'series' | 'spiketrain', spec: SeriesSpec): History {
  const known = ['time', 'name', 'params', 'kernels', 'seed', 'backend', ...HISTORY_FIELDS];
  const { time, name: given, params, kernels, seed, backend, ...fields } = checkOptions(kind, spec, known);
  const others = [...itemsOf('params', params), ...itemsOf('kernels', kernels)].map(([other]) => other);
  const readNames = typeof fields.update === 'string' ? namesReadBy(parseFormula(fields.update).root) : [];
  const name = given ?? [...readNames, 'x', 'history'].find((candidate) => !others.includes(candidate)) ?? '';
  const definition = withEntries(emptyDefinition(new Clock(time)), {
    params,
    kernels,
    histories: { [name]: { ...fields, kind } },
  });
  const dtype = fields.dtype === 'float32' ? 'float32' : 'float64';
  const system = systemFrom(definition, given === undefined ? name : undefined);
  return historyOf(new Stepper(system, { seed, backend, dtype }), name);
}

function namesReadBy(expression: Expression): string[] {
  const isConvolution = expression.kind === 'call' && expression.name === 'convolve';
  const [first, ...rest] = childrenOf(expression);
  const name = first && (isConvolution || expression.kind === 'index') && dottedName(first);
  return name ? [name] : [first, ...rest].flatMap((child) => (child ? namesReadBy(child) : []));
}
