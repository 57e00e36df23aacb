import { ModelError, quote } from '../../errors/index.ts';
import { append, postorder } from '../../graph/index.ts';
import { atSite, atTerm } from '../definition/blame.ts';
import { checkLag } from './measure.ts';
import { hasInit, reachOf } from './origin.ts';
import { lagIn } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { System } from './system.ts';
import type { Read, Unit } from './units.ts';

/** One read of a history, with the lags that it has in this call. */
export interface Dependency {
  readonly read: Read;
  readonly unit: Unit;
  readonly history: string;
  readonly least: number;
  readonly most: number;
  /** Whether the lag is one number of the model's text. */
  readonly isFixed: boolean;
}

/** Every read of every unit. Making it throws where one reaches a past that is not defined. */
export class Dependencies {
  readonly all: readonly Dependency[];
  readonly #system: System;
  readonly #byUnit = new Map<Unit, Dependency[]>();
  readonly #byHistory = new Map<string, Dependency[]>();

  constructor(bindings: Bindings) {
    this.#system = bindings.system;
    this.all = bindings.system.units.flatMap((unit) =>
      unit.reads.map((read) => atSite(read.site, () => atTerm(read.term, () => dependencyOf(read, unit, bindings)))),
    );
    for (const dependency of this.all) {
      append(this.#byUnit, dependency.unit, dependency);
      append(this.#byHistory, dependency.history, dependency);
    }
  }

  /** What a unit reads. */
  of(unit: Unit): readonly Dependency[] {
    return this.#byUnit.get(unit) ?? [];
  }

  /** The reads of a history. */
  on(history: string): readonly Dependency[] {
    return this.#byHistory.get(history) ?? [];
  }

  /** The longest lag at which a history is read. */
  depthOf(history: string): number {
    return this.on(history).reduce((depth, { most }) => Math.max(depth, most), 0);
  }

  /** The units in an order in which each follows those that it reads at the same step. */
  inOrder(): Unit[] {
    const system = this.#system;
    const sameStep = (unit: Unit): Dependency[] =>
      this.of(unit).filter(
        ({ history, least }) => least === 0 && (unit.kind === 'update' || system.unitOf(history) !== unit),
      );
    const sourcesOf = (unit: Unit): Unit[] => sameStep(unit).map(({ history }) => system.unitOf(history));
    const order = postorder(
      [...system.equations.keys()].map((name) => system.unitOf(name)),
      sourcesOf,
    );
    const places = new Map(order.map((unit, place) => [unit, place]));
    for (const [place, unit] of order.entries()) {
      const back = sameStep(unit).find(({ history }) => (places.get(system.unitOf(history)) as number) >= place);
      if (back) this.#refuseCycle(back, sameStep);
    }
    return order;
  }

  /** Finds the shortest way from what a dependency reads back to its reader. */
  #refuseCycle(closing: Dependency, sameStep: (unit: Unit) => Dependency[]): never {
    const paths = new Map([[this.#system.unitOf(closing.history), [closing.history]]]);
    for (const [unit, path] of paths) {
      for (const next of sameStep(unit)) {
        const reached = this.#system.unitOf(next.history);
        if (!paths.has(reached)) paths.set(reached, [...path, next.history]);
      }
    }
    const cycle = [...(paths.get(closing.unit) as string[]), closing.history];
    const first = sameStep(this.#system.unitOf(closing.history)).find(({ history }) => history === cycle[1]) ?? closing;
    const needs = cycle.map((name) => `${name}[k]`).join(' needs ');
    return atSite(first.read.site, () => {
      throw new ModelError(
        `The updates form a cycle within one step: ${needs}. Read one at a lag, as in ${cycle[1]}[k-1].`,
      );
    });
  }
}

function dependencyOf(read: Read, unit: Unit, bindings: Bindings): Dependency {
  const { term, reader, nearest, farthest } = read;
  const history = term.name;
  if (term.kind === 'window') {
    const { first, count } = term.lags;
    return { read, unit, history, least: first, most: checkLag(history, first + count - 1), isFixed: false };
  }
  const lag = lagIn(bindings, term);
  const [least, most] = [lag.least + nearest, lag.most + farthest];
  const earliest = (hasInit(reader, bindings) ? 1 : 0) - most;
  const reach = earliest < 0 && !term.orZero ? reachOf(history, bindings) : Infinity;
  if (earliest < -reach) {
    const lack = bindings.system.equation(history).past
      ? `its past covers ${reach} stops`
      : 'it has neither init nor past';
    throw new ModelError(
      `The history ${quote(history)} is read at index ${earliest}, left of the origin, but ${lack}.`,
    );
  }
  return { read, unit, history, least, most, isFixed: !lag.steps };
}
