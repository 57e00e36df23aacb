import { ModelError, quote } from '../../errors/index.ts';
import { atTerm } from '../definition/blame.ts';
import type { Term } from '../definition/terms.ts';
import type { LagRange } from './convolution.ts';
import { checkLag, type Lag } from './measure.ts';
import { hasInit, reachOf } from './past.ts';
import type { Bindings } from './setting.ts';
import type { System } from './system.ts';

/** One read of a history by an update, with the lags that it has in this call. */
export interface Dependency {
  readonly reader: string;
  readonly history: string;
  readonly least: number;
  readonly most: number;
  /** Whether the lag is one number of the model's text. */
  readonly isFixed: boolean;
}

/** Every read of every update. Throws where one reaches a past that is not defined. */
export function dependenciesOf(bindings: Bindings): Dependency[] {
  const { system } = bindings;
  return [...system.reads].flatMap(([reader, reads]) =>
    system.inRule(reader, 'update', () =>
      reads.map((read) => atTerm(read, () => dependencyOf(reader, read, bindings))),
    ),
  );
}

function dependencyOf(reader: string, { kind, name: history, args, value }: Term, bindings: Bindings): Dependency {
  if (kind === 'window') {
    const { first, count } = value as LagRange;
    return { reader, history, least: first, most: checkLag(history, first + count - 1), isFixed: false };
  }
  const { least, most, steps } = bindings.lags.get(args[0]) as Lag;
  const earliest = (hasInit(reader, bindings) ? 1 : 0) - most;
  const reach = earliest < 0 && !value ? reachOf(history, bindings) : Infinity;
  if (earliest < -reach) {
    const lack = bindings.system.equation(history).past
      ? `its past covers ${reach} stops`
      : 'it has neither init nor past';
    throw new ModelError(
      `The history ${quote(history)} is read at index ${earliest}, left of the origin, but ${lack}.`,
    );
  }
  return { reader, history, least, most, isFixed: !steps };
}

/** The histories in an order in which each follows those that it reads at the same step. */
export function updateOrder(system: System, dependencies: readonly Dependency[]): string[] {
  const order = new Set<string>();
  const path: string[] = [];
  const visit = (name: string): void => {
    if (order.has(name)) return;
    if (path.includes(name))
      system.inRule(name, 'update', () => refuseCycle([...path.slice(path.indexOf(name)), name]));
    path.push(name);
    for (const { reader, history, least } of dependencies) if (reader === name && least === 0) visit(history);
    order.add(path.pop() as string);
  };
  for (const name of system.equations.keys()) visit(name);
  return [...order];
}

function refuseCycle(cycle: readonly string[]): never {
  const needs = cycle.map((name) => `${name}[k]`).join(' needs ');
  throw new ModelError(
    `The updates form a cycle within one step: ${needs}. Read one at a lag, as in ${cycle[1]}[k-1].`,
  );
}
