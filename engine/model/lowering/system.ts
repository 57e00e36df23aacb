import type { LabelledArray } from '../../array/index.ts';
import { magnitude, Quantity } from '../../axes/index.ts';
import { listOf, ModelError, quote } from '../../errors/index.ts';
import { atSite, inField, type Site, unknownName } from '../definition/blame.ts';
import type { Clock } from '../definition/clock.ts';
import { type Definition, type HistoryDefinition, mapRules, mapValues } from '../definition/definition.ts';
import { streamOf } from '../definition/laws.ts';
import { FIXED_METHODS, type FixedMethod, isFixed, METHODS, type Method } from '../definition/methods.ts';
import { resolveRule } from '../definition/resolve.ts';
import {
  call,
  changed,
  constant,
  isPresent,
  numberIn,
  read,
  rewriteTerms,
  type Term,
  term,
  termsOf,
  valueIn,
} from '../definition/terms.ts';
import { BetweenStops } from './between.ts';
import { type Hide, lowerConvolution } from './convolution.ts';
import { Influence } from './influence.ts';
import type { Equation, LoweredEvent, LoweredReaction, Read, Rule, SolverUnit, Unit } from './units.ts';

/** A model with its rules resolved, its kernels lowered and its histories grouped into units. It holds for any params. */
export class System {
  readonly definition: Definition;
  readonly clock: Clock;
  /** The user's histories. */
  readonly names: readonly string[];
  readonly equations = new Map<string, Equation>();
  readonly units: Unit[] = [];
  readonly solver: SolverUnit | undefined;
  readonly influence = new Influence();
  /** The histories that the next step needs. */
  readonly state: readonly string[];
  /** The names of the axes that the model has by itself. Any other that a call brings is a sweep's. */
  ownAxes: ReadonlySet<string | null> | undefined;
  readonly #units = new Map<string, Unit>();

  /** A function that is yet to be traced counts as 0. */
  constructor(definition: Definition) {
    this.definition = definition;
    this.clock = definition.clock;
    this.names = [...definition.histories.keys()];
    for (const [name, kernel] of definition.kernels)
      inField(name, 'definition', () => resolveRule(kernel, 'kernel', definition));
    const resolved = resolveAll(definition);
    for (const [name, history] of resolved.histories) this.equations.set(name, this.#equationOf(name, history));
    const reactions = this.#lowerReactions(resolved);
    const events = this.#lowerEvents(resolved);
    const solved = this.#solvedHistories(events);
    this.influence.addSolver(solved.histories, events, solved.method === 'gillespie');
    for (const [name, { slopes, noise }] of this.equations) this.influence.add(name, [...slopes, noise]);

    const isSolved = new Set(solved.histories);
    for (const method of FIXED_METHODS) {
      const isMember = (name: string): boolean =>
        this.equation(name).slopes.length > 0 && !isSolved.has(name) && this.#methodOf(name) === method;
      this.#addFixedUnits(method, this.names.filter(isMember));
    }
    this.solver = isSolved.size > 0 ? this.#addSolver(solved.method, solved.histories, events, reactions) : undefined;
    // This loop also reaches the hidden histories that it adds.
    for (const name of this.equations.keys()) this.#finish(name);

    const remembered = this.units.flatMap(({ reads }) =>
      reads.filter((each) => this.equation(each.reader).owner || each.farthest > 0 || !isPresent(each.term)),
    );
    const isState = new Set(remembered.map((each) => each.term.name));
    this.state = this.names.filter((name) => isState.has(name));
  }

  /** Any name that the model lacks is a part of the solver's memory, which is held as hidden histories are. */
  equation(name: string): Equation {
    return this.equations.get(name) ?? { kind: 'series', axes: [], slopes: [], owner: this.solver?.histories[0] };
  }

  unitOf(name: string): Unit {
    return this.#units.get(name) ?? (this.solver as Unit);
  }

  isComputed(name: string): boolean {
    return this.unitOf(name).kind !== 'input';
  }

  /** The history that a user means by a name. */
  find(name: string): string {
    const { histories, aliases } = this.definition;
    if (histories.has(name) || aliases.has(name)) return aliases.get(name) ?? name;
    throw unknownName('history', name, this.names);
  }

  #change(name: string, changes: Partial<Equation>): void {
    this.equations.set(name, { ...this.equation(name), ...changes });
  }

  #add(unit: Unit): void {
    this.units.push(unit);
    for (const name of unit.histories) this.#units.set(name, unit);
  }

  #equationOf(name: string, { init, past, update, derivative, noise, data, ...rest }: HistoryDefinition): Equation {
    const rule = (field: string, given: Term | undefined): Rule | undefined =>
      given && { term: given, site: { entry: 'history', name, field } };
    return {
      ...rest,
      init: rule('init', init),
      past: rule('past', past ?? (data && this.clock.isPadded(data) ? constant(data) : undefined)),
      update: rule('update', update),
      slopes: derivative ? [rule('derivative', derivative) as Rule] : [],
      noise: rule('noise', noise),
      data: data && inField(name, 'data', (): LabelledArray => this.clock.onStops(data)),
    };
  }

  /** The rules of `set` or `change`, by the history that each is for. */
  #targetsOf(site: Site, rules: ReadonlyMap<string, Term>): Map<string, Rule> {
    const targetOf = (alias: string): string => {
      if (this.definition.params.values.has(alias) && !this.definition.aliases.has(alias))
        throw new ModelError(`${quote(alias)} is a param. To change it during a run, make it a history with an init.`);
      const name = this.find(alias);
      const { update, data } = this.equation(name);
      if (!update && !data) return name;
      throw new ModelError(`The history ${quote(name)} has its values from its ${data ? 'data' : 'update'} alone.`);
    };
    return atSite(site, () => new Map([...rules].map(([name, rule]) => [targetOf(name), { term: rule, site }])));
  }

  #lowerEvents({ events }: Definition): LoweredEvent[] {
    return [...events].map(([name, { at, every, start, when, initial, set }]) => {
      const siteOf = (field: string): Site => ({ entry: 'event', name, field });
      const rule = (field: string, given: Term): Rule => {
        const [site, value] = [siteOf(field), valueIn(given)];
        const { unit, title } = this.clock.stops;
        return {
          term: value instanceof Quantity ? constant(atSite(site, () => magnitude(value, unit, title))) : given,
          site,
        };
      };
      const common = { name, initial, set: this.#targetsOf(siteOf('set'), set) };
      if (when) return { ...common, kind: 'when', trigger: [rule('when', when)] };
      if (every) {
        const first = start ?? constant(this.clock.stops.x0);
        return { ...common, kind: 'every', trigger: [rule('every', every), rule('start', first)] };
      }
      const times = (at as Term[]).flatMap((time) => (time.kind === 'list' ? time.args : [time]));
      return { ...common, kind: 'at', trigger: times.map((time) => rule('at', time)) };
    });
  }

  /** Each reaction also adds its rate equations to the histories that it changes. */
  #lowerReactions({ reactions }: Definition): LoweredReaction[] {
    return [...reactions].map(([name, { rate, change: given }]) => {
      const site: Site = { entry: 'reaction', name, field: 'rate' };
      const change = this.#targetsOf({ ...site, field: 'change' }, given);
      for (const [history, amount] of change) {
        const slope = { term: flux(rate, amount.term, history), site };
        this.#change(history, { slopes: [...this.equation(history).slopes, slope] });
      }
      return { name, rate: { term: rate, site }, change };
    });
  }

  #methodOf(name: string): Method {
    return this.equation(name).method ?? this.definition.method;
  }

  /**
   * A model has one solver at most. It takes the histories of any method that chooses its steps, those that events set
   * or that use `delay`, and those with an `init` alone. If it has fixed steps, it takes every derivative.
   */
  #solvedHistories(events: readonly LoweredEvent[]): { method: Method; histories: string[] } {
    const flowing = this.names.filter((name) => this.equation(name).slopes.length > 0);
    const methods = new Set([this.definition.method, ...flowing.map((name) => this.#methodOf(name))]);
    const method = METHODS.findLast((each) => methods.has(each)) as Method;
    if (isFixed(method)) this.clock.stepFor("Unless its method is 'adaptive', 'stiff' or 'gillespie', a model");
    const bound = new Set(events.flatMap(({ set }) => [...set.keys()]));
    for (const name of flowing) {
      const terms = termsOf(this.equation(name).slopes.map((slope) => slope.term));
      if (terms.some(({ kind }) => kind === 'delay')) bound.add(name);
    }
    if (isFixed(method) && bound.size === 0) return { method, histories: [] };
    const histories = this.names.filter((name) => {
      const { slopes, init, update, data } = this.equation(name);
      if (bound.has(name)) return true;
      return slopes.length > 0 ? isFixed(method) || !isFixed(this.#methodOf(name)) : init && !update && !data;
    });
    return { method, histories };
  }

  /** Rewrites the slopes and noises of some histories, and gives those rules with the history of each. */
  #rewriteSlopes(between: BetweenStops, histories: readonly string[]): [string, Rule][] {
    for (const name of histories)
      this.#change(name, { slopes: this.equation(name).slopes.map((slope) => between.rewrite(slope)) });
    return histories.flatMap((name) => {
      const { slopes, noise } = this.equation(name);
      if (noise) this.#change(name, { noise: between.rewrite(noise) });
      const site = slopes[0]?.site ?? { entry: 'history', name, field: 'definition' };
      const rules = [{ term: read(name, 0), site }, ...slopes, this.equation(name).noise];
      return rules.flatMap((rule): [string, Rule][] => (rule ? [[name, rule]] : []));
    });
  }

  #addFixedUnits(method: FixedMethod, histories: readonly string[]): void {
    if (histories.length === 0) return;
    this.clock.stepFor(`The method ${quote(method)}`);
    const written = new Map(histories.map((name) => [name, this.equation(name).slopes]));
    const between = new BetweenStops(this.equations, histories, this.#hider(histories[0]), false);
    const rules = this.#rewriteSlopes(between, histories);
    // Euler's one stage needs no other history's slope, so a simulation can compute each by itself, unless they share formulas.
    const isAlone = (name: string): boolean =>
      method === 'euler' && this.equation(name).slopes.every((slope, i) => slope.term === written.get(name)?.[i].term);
    const groups = new Map<string | undefined, [string, Rule][]>();
    const keys = new Map(histories.map((name) => [name, isAlone(name) ? name : undefined]));
    for (const entry of rules) {
      const key = keys.get(entry[0]);
      if (!groups.get(key)?.push(entry)) groups.set(key, [entry]);
    }
    for (const group of groups.values()) {
      const members = [...new Set(group.map(([name]) => name))];
      this.#add({ kind: 'fixed', method, histories: members, reads: between.readsOf(group, method !== 'euler') });
    }
  }

  #addSolver(
    method: Method,
    histories: readonly string[],
    writtenEvents: readonly LoweredEvent[],
    writtenReactions: readonly LoweredReaction[],
  ): SolverUnit {
    for (const name of histories) checkSolved(name, this.equation(name), method, this.#methodOf(name));
    const between = new BetweenStops(this.equations, histories, this.#hider(histories[0]), true);
    const rewrite = (rule: Rule): Rule => between.rewrite(rule);
    const rules = this.#rewriteSlopes(between, histories);
    const events = writtenEvents.map((event) => ({
      ...event,
      trigger: event.trigger.map(rewrite),
      set: mapValues(event.set, rewrite),
    }));
    const reactions = (method === 'gillespie' ? writtenReactions : []).map(({ name, rate, change }) => ({
      name,
      rate: rewrite(rate),
      change: mapValues(change, rewrite),
    }));
    for (const { trigger, set } of events)
      for (const rule of [...trigger, ...set.values()]) rules.push([histories[0], rule]);

    const isState = new Set(histories);
    const terms = new Set<Term>();
    const delays: SolverUnit['delays'][number][] = [];
    for (const [, { term: root, site }] of rules) {
      for (const each of termsOf([root], (arg) => terms.has(arg))) {
        const [inner] = each.args;
        if (each.kind === 'delay' && inner.kind === 'read' && isState.has(inner.name) && !terms.has(each)) {
          if (method === 'gillespie') atSite(site, refuseExactDelay);
          delays.push({ term: each, site, history: inner.name });
        }
        terms.add(each);
      }
    }
    const reads = between.readsOf(rules, true);
    const unit: SolverUnit = { kind: 'solver', method, histories, reads, events, reactions, delays, terms: [...terms] };
    this.#add(unit);
    return unit;
  }

  /** Lowers a history's convolutions, and makes it a unit if it is in none. */
  #finish(name: string): void {
    const { update: written, owner = name, init, past } = this.equation(name);
    const hide = this.#hider(owner);
    const lower = (each: Term): Term | undefined => {
      if (each.kind !== 'convolve') return undefined;
      const isImpulses = this.equation(each.name).kind === 'spiketrain';
      return lowerConvolution(each, { dt: this.clock.stepFor('convolve'), hide, isImpulses });
    };
    const update = written && { ...written, term: atSite(written.site, () => rewriteTerms(written.term, lower)) };
    this.#change(name, { update });
    this.influence.add(name, [update, past], init);
    if (this.#units.has(name)) return;
    const reads = termsOf([update?.term]).flatMap((each): Read[] =>
      update && (each.kind === 'read' || each.kind === 'window')
        ? [{ term: each, site: update.site, reader: name, nearest: 0, farthest: 0 }]
        : [],
    );
    this.#add({ kind: update ? 'update' : 'input', histories: [name], reads });
  }

  /** Snapshots know the hidden histories by these names, so the order in which they are made must not change. */
  #hider(owner: string): Hide {
    const site: Site = { entry: 'history', name: owner, field: this.equation(owner).update ? 'update' : 'derivative' };
    const rule = (given: Term | undefined): Rule | undefined => given && { term: given, site };
    return (make) => {
      let name = `${owner} (kernel ${this.equations.size})`;
      while (this.equations.has(name)) name += "'";
      const { init, past, update, between } = make(name);
      const rules = { init: rule(init), past: rule(past), update: rule(update) };
      this.equations.set(name, { kind: 'series', axes: [], slopes: [], owner, between, ...rules });
      return name;
    };
  }
}

/** The definition with every rule expanded and checked, and a stream for each draw. */
function resolveAll(definition: Definition): Definition {
  const counts = new Map<string, number>();
  return mapRules(definition, (rule, { entry, name, field, target = name }) => {
    if (rule.kind === 'function') return constant(0);
    const plain = resolveRule(rule, field, definition);
    const writer = entry === 'history' ? name : `${entry} ${name}`;
    return rewriteTerms(
      field === 'noise' ? call('mul', plain, term({ kind: 'draw', law: 'normal' })) : plain,
      (each) => {
        if (each.kind !== 'draw') return undefined;
        const nth = counts.get(writer) ?? 0;
        counts.set(writer, nth + 1);
        return changed(each, { stream: streamOf(definition.aliases.get(target) ?? target, nth, writer) });
      },
    );
  });
}

/** What a reaction at some rate does to a history. */
export function flux(rate: Term, change: Term, history: string): Term {
  const amount = numberIn(change);
  if (amount === undefined) return term({ kind: 'contract', keeps: history }, [rate, change]);
  return call('mul', rate, amount);
}

function checkSolved(name: string, { init, past, noise, slopes }: Equation, method: Method, own: Method): void {
  inField(name, 'definition', () => {
    if (!init && !past) throw new ModelError('A history that is integrated, or that events set, needs an init.');
    if (noise && !isFixed(method)) {
      throw new ModelError(`noise needs one of the methods ${listOf(FIXED_METHODS)}, not ${quote(method)}.`);
    }
    if (method === 'gillespie' && slopes.length > 0 && own !== method) {
      throw new ModelError(`A model has one solver, so the methods ${quote(own)} and 'gillespie' can't be mixed.`);
    }
    const hasDerivative = slopes.some(({ site }) => site.entry === 'history');
    if (hasDerivative && method === 'gillespie') {
      throw new ModelError(
        `'gillespie' changes histories by reactions and events alone. A derivative needs a method of its own among ${listOf(FIXED_METHODS)}.`,
      );
    }
  });
}

function refuseExactDelay(): never {
  throw new ModelError("delay can't be used with the method 'gillespie'.");
}
