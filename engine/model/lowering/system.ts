import type { LabelledArray } from '../../array/index.ts';
import { inField, unknownName } from '../definition/blame.ts';
import type { Clock } from '../definition/clock.ts';
import { type Definition, type HistoryDefinition, mapRules } from '../definition/definition.ts';
import { streamOf } from '../definition/draws.ts';
import { METHODS, type Method } from '../definition/methods.ts';
import { resolveRule } from '../definition/resolve.ts';
import { call, constant, rewriteTerms, Term, termsOf } from '../definition/terms.ts';
import { type Hide, lowerConvolution } from './convolution.ts';
import { integrate } from './integrate.ts';

/** A history whose rules are `init`, `past` and `update` alone. Its `data` has the model's stops as its first axis. */
export interface Equation extends Omit<HistoryDefinition, 'derivative' | 'noise' | 'method'> {
  /** For a hidden history, such as a kernel's running sum, the history of the user's that it serves. */
  readonly owner?: string;
  /** The field that its update came from, for messages. */
  readonly field: 'update' | 'derivative';
}

/** A model with its derivatives and kernels lowered to updates. It holds for any params. */
export class System {
  readonly definition: Definition;
  readonly clock: Clock;
  readonly equations = new Map<string, Equation>();
  /** The terms through which each equation reads a history. */
  readonly reads = new Map<string, Term[]>();
  /** The histories that the next step needs. */
  readonly state: readonly string[];
  /** The names of the axes that the model has by itself. Any other that a call brings is a sweep's. */
  ownAxes: ReadonlySet<string | null> | undefined;

  /** A function that is yet to be traced counts as absent. */
  constructor(definition: Definition) {
    this.definition = definition;
    this.clock = definition.clock;
    for (const [name, kernel] of definition.kernels)
      inField(name, 'definition', () => resolveRule(kernel, 'kernel', definition));
    const histories = new Map([...definition.histories].map(([name, history]) => [name, this.#resolve(name, history)]));
    for (const [name, history] of histories) {
      this.equations.set(name, { ...history, field: history.derivative ? 'derivative' : 'update' });
    }
    for (const method of Object.keys(METHODS)) this.#integrate(method as Method, histories);
    // This loop also reaches the hidden histories that it adds.
    for (const name of this.equations.keys()) this.#lowerConvolutions(name);

    const remembered = [...this.reads].flatMap(([reader, reads]) =>
      reads.filter((term) => this.equation(reader).owner || term.kind !== 'read' || term.args[0].value !== 0),
    );
    this.state = this.names.filter((name) => remembered.some((term) => term.name === name));
  }

  /** The user's histories. */
  get names(): string[] {
    return [...this.definition.histories.keys()];
  }

  equation(name: string): Equation {
    return this.equations.get(name) as Equation;
  }

  /** The history that a user means by a name. */
  find(name: string): string {
    const { histories, aliases } = this.definition;
    if (histories.has(name) || aliases.has(name)) return aliases.get(name) ?? name;
    throw unknownName('history', name, this.names);
  }

  /** Runs `work` on an equation's rule, so that an error names the user's history and field. */
  inRule<T>(name: string, field: 'init' | 'past' | 'update', work: () => T): T {
    const { owner = name } = this.equation(name);
    return inField(owner, field === 'update' || owner !== name ? this.equation(owner).field : field, work);
  }

  #resolve(name: string, history: HistoryDefinition): HistoryDefinition {
    let draws = 0;
    const withStream = (term: Term): Term | undefined =>
      term.kind === 'draw' ? term.with({ value: streamOf(name, draws++) }) : undefined;
    const resolved = mapRules(name, history, (rule, field) => {
      if (rule.kind === 'function') return undefined;
      const plain = resolveRule(rule, field, this.definition);
      return rewriteTerms(field === 'noise' ? call('mul', plain, new Term('draw', 'normal')) : plain, withStream);
    });
    const { data } = history;
    if (!data) return resolved;
    const past = resolved.past ?? (this.clock.isPadded(data) ? constant(data) : undefined);
    return { ...resolved, past, data: inField(name, 'data', (): LabelledArray => this.clock.onStops(data)) };
  }

  #integrate(method: Method, histories: ReadonlyMap<string, HistoryDefinition>): void {
    const members = [...histories].filter(([, history]) => (history.method ?? this.definition.method) === method);
    const rules = (field: 'derivative' | 'noise'): Map<string, Term> =>
      new Map(members.flatMap(([name, { [field]: rule }]) => (rule ? [[name, rule] as const] : [])));
    const derivatives = rules('derivative');
    if (derivatives.size === 0) return;
    const updates = integrate(method, derivatives, rules('noise'), {
      isInput: (name) => histories.get(name)?.data !== undefined,
      formulaOf(name) {
        const { init, update, axes, dtype } = histories.get(name) as HistoryDefinition;
        const hasLifeOfItsOwn =
          init || dtype || axes.length > 0 || termsOf([update]).some(({ kind }) => kind === 'draw');
        return hasLifeOfItsOwn ? undefined : update;
      },
      hide: this.#hider([...derivatives.keys()][0]),
    });
    for (const [name, update] of updates) this.equations.set(name, { ...this.equation(name), update });
  }

  #lowerConvolutions(name: string): void {
    const equation = this.equation(name);
    const hide = this.#hider(equation.owner ?? name);
    const lower = (term: Term): Term | undefined => {
      if (term.kind !== 'convolve') return undefined;
      const isImpulses = this.equation(term.name).kind === 'spiketrain';
      return lowerConvolution(term, { dt: this.clock.step, hide, isImpulses });
    };
    const update = equation.update && rewriteTerms(equation.update, lower);
    this.equations.set(name, { ...equation, update });
    this.reads.set(
      name,
      termsOf([update]).filter(({ kind }) => kind === 'read' || kind === 'window'),
    );
  }

  #hider(owner: string): Hide {
    return (rules) => {
      let name = `${owner} (kernel ${this.equations.size})`;
      while (this.equations.has(name)) name += "'";
      this.equations.set(name, { kind: 'series', axes: [], field: 'update', owner, ...rules(name) });
      return name;
    };
  }
}
