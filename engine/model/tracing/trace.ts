/** Turns function rules into terms, by calling them on arrays that have axes but no values. */
import { contentOf, intercepting, LabelledArray, NO_AXES, nodesOf, toArray, wrap } from '../../array/index.ts';
import { type AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { ArgumentError, describeValue, isPlainObject, ModelError, OrdinateError, quote } from '../../errors/index.ts';
import { append, inOrder, type Node, type RealDType, variable } from '../../graph/index.ts';
import { withDefaultFloat } from '../../runtime/index.ts';
import { atSite, unknownName } from '../definition/blame.ts';
import {
  type Definition,
  isName,
  mapRules,
  namesOf,
  type RuleSite,
  readsThePresent,
} from '../definition/definition.ts';
import { callOf, readAt } from '../definition/formulas.ts';
import { MemoryKernel } from '../definition/kernels.ts';
import { isSparse } from '../definition/precision.ts';
import { CLOCK_NAMES, clock, isClockName, type Term, type TermOf, term, toTerm } from '../definition/terms.ts';
import { inferAxes } from '../lowering/infer.ts';
import { adopt, operateIn } from '../lowering/operate.ts';
import { axesOf, type Context, dtypeOf } from '../lowering/replay.ts';
import { settle } from '../lowering/setting.ts';
import { System } from '../lowering/system.ts';
import { HistoryReader, isStepIndex, type StepIndex, stepIndex } from './scope.ts';

/** A function that reads a history has that history's functions traced first, down to this depth of the stack. */
const DEEPEST_TRACE = 100;

interface Pending {
  readonly rule: TermOf<'function'>;
  readonly site: RuleSite;
}

const contextOf = (definition: Definition): Context =>
  inferAxes(settle(new System(definition), { dtype: 'float64' })).context;

/** The definition with each function traced. In a `lone` history, any unknown name is the history itself. */
export function traceFunctions(definition: Definition, lone?: string): Definition {
  const tracer = new ModelTracer(definition, lone);
  for (let pending = tracer.pending(); pending.length > 0; ) {
    // A function may fail only for want of axes that another brings, so failures count once nothing else succeeds.
    const failure = pending.map((each) => tracer.trace(each)).find((error) => error);
    if (tracer.pending().length === pending.length) throw failure;
    pending = tracer.pending();
  }
  return tracer.traced();
}

class ModelTracer {
  readonly definition: Definition;
  readonly lone: string | undefined;
  readonly #functions: Pending[] = [];
  readonly #byHistory = new Map<string, Pending[]>();
  readonly #results = new Map<Term, Term>();
  readonly #underWay = new Set<Pending>();
  /** The failures since the last success. */
  readonly #failures = new Map<Pending, OrdinateError>();
  /** The histories whose sources have all been traced. */
  readonly #explored = new Set<string>();
  #context: Context | undefined;

  constructor(definition: Definition, lone?: string) {
    this.definition = definition;
    this.lone = lone;
    mapRules(definition, (rule, site) => {
      if (rule.kind !== 'function') return rule;
      this.#functions.push({ rule, site });
      if (site.entry === 'history') append(this.#byHistory, site.name, this.#functions.at(-1) as Pending);
      return rule;
    });
  }

  /** It is made again only when a traced rule brings axes, so that tracing takes time in proportion to the model. */
  get context(): Context {
    this.#context ??= contextOf(this.traced());
    return this.#context;
  }

  traced(): Definition {
    return mapRules(this.definition, (rule) => this.#results.get(rule) ?? rule);
  }

  pending(): Pending[] {
    return this.#functions.filter(({ rule }) => !this.#results.has(rule));
  }

  /** Traces a function unless that is done, and gives the error if it fails. */
  trace(pending: Pending): OrdinateError | undefined {
    const { rule, site } = pending;
    if (this.#results.has(rule) || this.#underWay.has(pending) || this.#failures.has(pending))
      return this.#failures.get(pending);
    this.#underWay.add(pending);
    try {
      const [result, axes] = atSite(site, () => new RuleTracer(this, site).trace(rule));
      this.#results.set(rule, result);
      const known = this.#context?.axes.get(site.target ?? '') ?? NO_AXES;
      if (axes.list.some((axis) => !known.list.some((other) => other.equals(axis)))) this.#context = undefined;
      this.#failures.clear();
    } catch (error) {
      if (!(error instanceof OrdinateError)) throw error;
      this.#failures.set(pending, error);
    } finally {
      this.#underWay.delete(pending);
    }
    return this.#failures.get(pending);
  }

  /** A history's axes, once all that they come from is traced. */
  axesOf(name: string): AxisCollection {
    const sources = new Set(this.#underWay.size < DEEPEST_TRACE ? [name] : []);
    for (const source of sources) {
      for (const pending of this.#byHistory.get(source) ?? []) this.trace(pending);
      if (this.#explored.has(source)) continue;
      this.#explored.add(source);
      for (const read of this.context.system.influence.sourcesOf(source)) sources.add(read);
    }
    return axesOf(name, this.context);
  }

  /** The axes that a convolution has, found by making it a history of its own. */
  axesOfConvolution(update: TermOf<'convolve'>): AxisCollection {
    const name = `convolve(${update.name})`;
    this.axesOf(this.context.system.find(update.name));
    const definition = this.traced();
    const histories = new Map(definition.histories).set(name, { kind: 'series', axes: [], update });
    return axesOf(name, contextOf({ ...definition, histories }));
  }
}

class RuleTracer {
  readonly #model: ModelTracer;
  readonly #site: RuleSite;
  readonly #terms = new Map<unknown, Term>();
  readonly #variables = new Set<Node>();

  constructor(model: ModelTracer, site: RuleSite) {
    this.#model = model;
    this.#site = site;
  }

  trace({ rule }: TermOf<'function'>): [Term, AxisCollection] {
    const { definition, lone } = this.#model;
    const has = (key: string | symbol): boolean =>
      typeof key === 'string' && (isName(definition, key) || isClockName(key));
    const scope = new Proxy(
      {},
      {
        get: (_, key) => {
          if (typeof key === 'symbol') return undefined;
          const name = has(key) ? key : lone;
          if (name === undefined) throw unknownName('param, history or kernel', key, namesOf(definition));
          return intercepting(undefined, () => this.#valueOf(name));
        },
        has: (_, key) => has(key),
        ownKeys: () => [...new Set([...namesOf(definition), ...CLOCK_NAMES])],
        getOwnPropertyDescriptor: (_, key) => (has(key) ? { enumerable: true, configurable: true } : undefined),
      },
    );
    const result = intercepting(
      (name, args, proceed) => this.#record(name, args, proceed),
      () => withDefaultFloat('float64', () => rule(scope)),
    );
    const value = this.#operand(result);
    if (value instanceof LabelledArray || typeof value === 'number' || typeof value === 'boolean')
      return [this.#termOf(value), toArray(value).axes];
    throw new ArgumentError(`The function must return an array or a number, not ${describeValue(result)}.`);
  }

  #valueOf(name: string): unknown {
    const { definition, context } = this.#model;
    const { clock: time, kernels, params } = definition;
    if (isClockName(name) && !isName(definition, name)) {
      const value = this.#placeholder(clock(name), NO_AXES);
      return name === 'k' ? stepIndex(time.stops, value) : value;
    }
    const named = term({ kind: 'name', name });
    if (kernels.has(name)) return this.#standsFor(named, new MemoryKernel(kernels.get(name) as Term));
    if (params.values.has(name)) {
      const param = context.params.get(name);
      if (!(param instanceof LabelledArray) || param.dtype === 'label' || isSparse(param))
        return this.#fresh(named, param);
      return this.#placeholder(named, param.axes.without(time.name), param.dtype as RealDType);
    }
    const history = context.system.find(name);
    const own = (): AxisCollection => intercepting(undefined, () => this.#model.axesOf(history));
    const dtype = dtypeOf(history, context);
    const at = (index: StepIndex): LabelledArray => {
      const position = isStepIndex(index) ? index.plain : index;
      const read = readAt(name, this.#termOf(position));
      return this.#placeholder(read, broadcastAxes([own(), toArray(position).axes]).axes, dtype);
    };
    return readsThePresent(this.#site.field)
      ? Object.assign(this.#placeholder(named, own(), dtype), { at })
      : this.#standsFor(named, new HistoryReader(at));
  }

  #record(name: string, given: readonly unknown[], proceed: () => unknown): unknown {
    const args = name === 'convolve' ? given : given.map((arg) => this.#operand(arg));
    const made = callOf(
      name,
      args.map((arg) => this.#termOf(arg)),
    );
    if (!made) return proceed();
    if (made.kind === 'convolve') return this.#placeholder(made, this.#model.axesOfConvolution(made));
    if (made.kind === 'draw' || made.kind === 'delay') {
      const { target } = this.#site;
      const own =
        made.kind === 'draw' && target ? this.#model.axesOf(this.#model.context.system.find(target)) : NO_AXES;
      const operands = args.slice(0, 2).map((arg) => toArray(isPlainObject(arg) ? arg.like : arg));
      return this.#placeholder(made, broadcastAxes([own, ...operands.map(({ axes }) => axes)]).axes);
    }
    const result = operateIn('float64', name, args);
    if (!Array.isArray(result)) return this.#fresh(made, result);
    return result.map((item, position) => this.#fresh(term({ kind: 'item', position }, [made]), item));
  }

  #operand(value: unknown): unknown {
    if (!(value instanceof HistoryReader)) return isStepIndex(value) ? value.plain : value;
    const { name } = this.#termOf(value) as TermOf<'name'>;
    throw new ModelError(
      `${quote(name)} is a history, so say which stop is meant: ${name}.at(k.sub(1)) or ${name}.at(k).`,
    );
  }

  #termOf(value: unknown): Term {
    return toTerm(value, (part) => {
      const known = this.#terms.get(part) ?? (part instanceof MemoryKernel ? part.term : undefined);
      if (known || !(part instanceof LabelledArray)) return known;
      if (!inOrder(nodesOf(part)).some((node) => this.#variables.has(node))) return undefined;
      throw new ModelError("An array was made from a param or history by a call that a model can't trace.");
    });
  }

  #placeholder(meaning: Term, axes: AxisCollection, dtype: RealDType = 'float64'): LabelledArray {
    const node = variable(axes.shape, dtype);
    this.#variables.add(node);
    return this.#standsFor(meaning, adopt(wrap(node, axes)));
  }

  /** An operation may hand its operand back, which stands for another term already. */
  #fresh(meaning: Term, result: unknown): unknown {
    return result instanceof LabelledArray
      ? this.#standsFor(meaning, adopt(wrap(contentOf(result), result.axes)))
      : result;
  }

  #standsFor<T>(meaning: Term, value: T): T {
    this.#terms.set(value, meaning);
    return value;
  }
}
