import { append } from '../../graph/index.ts';
import { termsOf } from '../definition/terms.ts';
import type { LoweredEvent, Rule } from './units.ts';

/** Which histories each param and history acts on. It tells how far the axes of a sweep reach. */
export class Influence {
  /** The histories that draw. */
  readonly drawing = new Set<string>();
  readonly #readers = new Map<string, { history: string; isInit: boolean }[]>();
  readonly #sources = new Map<string, string[]>();

  /** Notes the rules of a history. */
  add(history: string, rules: readonly (Rule | undefined)[], init?: Rule): void {
    for (const [terms, isInit] of [[rules, false] as const, [[init], true] as const]) {
      for (const term of termsOf(terms.map((rule) => rule?.term))) {
        if (term.kind === 'draw') this.drawing.add(term.stream?.history ?? history);
        if (!('name' in term) || term.kind === 'call' || term.kind === 'clock') continue;
        append(this.#readers, term.name, { history, isInit });
        if (term.kind !== 'name') append(this.#sources, history, term.name);
      }
    }
  }

  /** A solver's histories share their steps, so whatever acts on one acts on all. */
  addSolver(histories: readonly string[], events: readonly LoweredEvent[], draws: boolean): void {
    if (histories.length === 0) return;
    for (const [i, history] of histories.entries())
      append(this.#readers, histories.at(i - 1) as string, { history, isInit: false });
    for (const { trigger, set } of events) for (const [history, rule] of set) this.add(history, [...trigger, rule]);
    for (const { trigger } of events) this.add(histories[0], trigger);
    if (draws) this.drawing.add(histories[0]);
  }

  /** Some names, and every history that they act on. An `init` that a call has `replaced` reads nothing. */
  reachOf(sources: Iterable<string>, replaced: { has(history: string): boolean }): Set<string> {
    const reached = new Set(sources);
    for (const name of reached) {
      for (const { history, isInit } of this.#readers.get(name) ?? [])
        if (!isInit || !replaced.has(history)) reached.add(history);
    }
    return reached;
  }

  /** The histories that this one's rules name. */
  sourcesOf(history: string): readonly string[] {
    return this.#sources.get(history) ?? [];
  }

  /** The histories whose rules name this one. */
  readersOf(name: string): string[] {
    return (this.#readers.get(name) ?? []).map(({ history }) => history);
  }
}
