import { LabelledArray } from '../array/index.ts';
import { type Axis, DiscreteAxis, slice, toAxes } from '../axes/index.ts';
import { checkChoice, checkOptions, ModelError } from '../errors/index.ts';
import { childrenOf, dottedName, type Expression, parseFormula } from '../formula/index.ts';
import { REAL_DTYPES } from '../graph/index.ts';
import { Clock } from './definition/clock.ts';
import { emptyDefinition, HISTORY_FIELDS, RULE_FIELDS, withEntries } from './definition/definition.ts';
import type { MemoryKernel } from './definition/kernels.ts';
import { itemsOf, type Overrides } from './definition/params.ts';
import { systemFrom } from './model.ts';
import { detached, type History } from './simulation/history.ts';
import { historyOf } from './simulation/simulation.ts';
import { Stepper } from './simulation/stepper.ts';
import { Track } from './simulation/track.ts';
import type { HistorySpec, RunOptions } from './types.ts';

export interface SeriesSpec extends Omit<HistorySpec, 'kind'>, Pick<RunOptions, 'seed' | 'backend'> {
  time: Axis | string;
  /** What its rules and messages call it. By default the name that its formula reads, or else `x`. */
  name?: string;
  params?: Overrides<string>;
  kernels?: Readonly<Record<string, MemoryKernel>>;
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
  if (
    time instanceof DiscreteAxis &&
    !time.source.isEven &&
    RULE_FIELDS.every((field) => fields[field] === undefined)
  ) {
    return unevenHistory(kind, given ?? 'x', time.unpadded, fields);
  }
  const others = [...itemsOf('params', params), ...itemsOf('kernels', kernels)].map(([other]) => other);
  const readNames = typeof fields.update === 'string' ? namesReadBy(parseFormula(fields.update).root) : [];
  const name = given ?? [...readNames, 'x', 'history'].find((candidate) => !others.includes(candidate)) ?? '';
  const definition = withEntries(emptyDefinition(new Clock(time)), {
    params,
    kernels,
    histories: { [name]: { ...fields, kind } },
  });
  const dtype = fields.dtype === undefined ? undefined : fields.dtype === 'float32' ? 'float32' : 'float64';
  const system = systemFrom(definition, given === undefined ? name : undefined);
  if (system.solver)
    throw new ModelError(`A ${kind} has fixed steps and no delay(). For those, make it a history of a model.`);
  return historyOf(new Stepper(system, { seed, backend, dtype }), name);
}

/** Stops that aren't evenly spaced can't be stepped through, but they can hold data, or be written to. */
function unevenHistory(
  kind: 'series' | 'spiketrain',
  name: string,
  time: DiscreteAxis,
  { data, axes = [], dtype }: HistorySpec,
): History {
  const own = data instanceof LabelledArray ? data.axes.without(time) : toAxes(axes);
  const stored = checkChoice('dtype', dtype ?? 'float64', REAL_DTYPES);
  const track = new Track({ name, kind, axes: own, dtype: stored, every: 1, byEvents: kind === 'spiketrain' }, -1);
  const history = detached(track, time, time);
  if (data === undefined) return history;
  history.set({ index: slice() }, data);
  history.lock();
  return history;
}

function namesReadBy(expression: Expression): string[] {
  const isConvolution = expression.kind === 'call' && expression.name === 'convolve';
  const [first, ...rest] = childrenOf(expression);
  const name = first && (isConvolution || expression.kind === 'index') && dottedName(first);
  return name ? [name] : [first, ...rest].flatMap((child) => (child ? namesReadBy(child) : []));
}
