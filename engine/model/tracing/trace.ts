/** Turns function updates into terms, by calling them on arrays that have axes but no values. */
import { contentOf, intercepting, LabelledArray, NO_AXES, nodesOf, toArray, wrap } from '../../array/index.ts';
import { type AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { ArgumentError, describeValue, ModelError, OrdinateError, quote } from '../../errors/index.ts';
import { inOrder, type Node, type RealDType, variable } from '../../graph/index.ts';
import { unknownName } from '../definition/blame.ts';
import {
  type Definition,
  type HistoryDefinition,
  mapRules,
  RULE_FIELDS,
  type RuleField,
} from '../definition/definition.ts';
import { callOf, RESERVED_NAMES, readAt } from '../definition/formulas.ts';
import { MemoryKernel } from '../definition/kernels.ts';
import { named, Term, toTerm } from '../definition/terms.ts';
import { inferAxes } from '../lowering/infer.ts';
import { adopt, operateUnder } from '../lowering/operate.ts';
import { dtypeOf } from '../lowering/past.ts';
import { axesOf, type Context } from '../lowering/replay.ts';
import { isLeaf, settle } from '../lowering/setting.ts';
import { System } from '../lowering/system.ts';
import { HistoryReader, isStepIndex, type StepIndex, stepIndex } from './scope.ts';

const isPending = (history: HistoryDefinition): boolean =>
  RULE_FIELDS.some((field) => history[field]?.kind === 'function');

const contextOf = (definition: Definition): Context => inferAxes(settle(new System(definition), {})).context;

/** The definition with each function traced. In a `lone` history, any unknown name is the history itself. */
export function traceFunctions(definition: Definition, lone?: string): Definition {
  const tracer = new ModelTracer(definition, lone);
  for (let pending = tracer.pending(); pending.length > 0; ) {
    // A function may fail only for want of axes that another brings, so failures count once nothing else succeeds.
    const failure = pending.map((name) => tracer.trace(name)).find((error) => error);
    if (tracer.pending().length === pending.length) throw failure;
    pending = tracer.pending();
  }
  return tracer.definition;
}

class ModelTracer {
  definition: Definition;
  readonly lone: string | undefined;
  #context: Context | undefined;
  /** The histories being traced, and those that failed since the last success. */
  readonly #tried = new Map<string, OrdinateError | undefined>();

  constructor(definition: Definition, lone?: string) {
    this.definition = definition;
    this.lone = lone;
  }

  get context(): Context {
    this.#context ??= contextOf(this.definition);
    return this.#context;
  }

  pending(): string[] {
    return [...this.definition.histories].flatMap(([name, history]) => (isPending(history) ? [name] : []));
  }

  /** Traces a history's functions if it has any, and gives the error if that fails. */
  trace(name: string): OrdinateError | undefined {
    const history = this.definition.histories.get(name);
    if (!history || !isPending(history) || this.#tried.has(name)) return this.#tried.get(name);
    this.#tried.set(name, undefined);
    try {
      mapRules(name, history, (rule, field) => {
        if (rule.kind === 'function') this.#replace(name, field, new RuleTracer(this, name, field).trace(rule));
        return undefined;
      });
    } catch (error) {
      if (!(error instanceof OrdinateError)) throw error;
      this.#tried.set(name, error);
      return error;
    }
    for (const [other, error] of this.#tried) if (error) this.#tried.delete(other);
    return undefined;
  }

  #replace(name: string, field: RuleField, rule: Term): void {
    this.definition = this.#withRule(name, {
      ...this.definition.histories.get(name),
      [field]: rule,
    } as HistoryDefinition);
    this.#context = undefined;
  }

  #withRule(name: string, history: HistoryDefinition): Definition {
    return { ...this.definition, histories: new Map(this.definition.histories).set(name, history) };
  }

  /** A history's axes, once all that they come from is traced. */
  axesOf(name: string): AxisCollection {
    const sources = new Set([name]);
    for (const source of sources) {
      this.trace(source);
      for (const read of this.context.system.reads.get(source) ?? []) sources.add(read.name);
    }
    return axesOf(name, this.context);
  }

  /** The axes that a convolution has, found by making it a history of its own. */
  axesOfConvolution(update: Term): AxisCollection {
    const name = `convolve(${update.name})`;
    this.axesOf(this.context.system.find(update.name));
    return axesOf(name, contextOf(this.#withRule(name, { kind: 'series', axes: [], update })));
  }
}

class RuleTracer {
  readonly #model: ModelTracer;
  readonly #history: string;
  readonly #field: RuleField;
  readonly #terms = new Map<unknown, Term>();
  readonly #variables = new Set<Node>();

  constructor(model: ModelTracer, history: string, field: RuleField) {
    this.#model = model;
    this.#history = history;
    this.#field = field;
  }

  trace({ value: rule }: Term): Term {
    const { params, histories, kernels, aliases } = this.#model.definition;
    const names = [params.values, histories, kernels, aliases].flatMap((entries) => [...entries.keys()]);
    const get = (_: object, key: string | symbol): unknown => {
      if (typeof key === 'symbol') return undefined;
      const name = names.includes(key) || RESERVED_NAMES.includes(key) ? key : this.#model.lone;
      if (name === undefined) throw unknownName('param, history or kernel', key, names);
      return intercepting(undefined, () => this.#valueOf(name));
    };
    const scope = new Proxy(Object.fromEntries([...names, ...RESERVED_NAMES].map((name) => [name, undefined])), {
      get,
    });
    const result = intercepting(
      (name, args, proceed) => this.#record(name, args, proceed),
      () => (rule as (scope: object) => unknown)(scope),
    );
    const value = this.#operand(result);
    if (value instanceof LabelledArray || typeof value === 'number' || typeof value === 'boolean')
      return this.#termOf(value);
    throw new ArgumentError(`The function must return an array or a number, not ${describeValue(result)}.`);
  }

  #valueOf(name: string): unknown {
    const { definition, context } = this.#model;
    const { clock, kernels, params } = definition;
    const term = named(name);
    if (name === 'k') return stepIndex(clock.range, this.#placeholder(term, NO_AXES));
    if (name === 't' || name === 'dt') return this.#placeholder(term, NO_AXES);
    if (kernels.has(name)) return this.#standsFor(term, new MemoryKernel(kernels.get(name) as Term));
    if (params.values.has(name)) {
      const param = context.params.get(name);
      return isLeaf(param) ? this.#placeholder(term, param.axes.without(clock.name), param.dtype as RealDType) : param;
    }
    const history = context.system.find(name);
    const own = (): AxisCollection => intercepting(undefined, () => this.#model.axesOf(history));
    const dtype = dtypeOf(history, context);
    const at = (index: StepIndex): LabelledArray => {
      const position = isStepIndex(index) ? index.plain : index;
      const read = readAt(name, this.#termOf(position));
      return this.#placeholder(read, broadcastAxes([own(), toArray(position).axes]).axes, dtype);
    };
    const isNow = this.#field === 'derivative' || this.#field === 'noise';
    return isNow
      ? Object.assign(this.#placeholder(term, own(), dtype), { at })
      : this.#standsFor(term, new HistoryReader(at));
  }

  #record(name: string, given: readonly unknown[], proceed: () => unknown): unknown {
    const args = name === 'convolve' ? given : given.map((arg) => this.#operand(arg));
    const term = callOf(
      name,
      args.map((arg) => this.#termOf(arg)),
    );
    if (!term) return proceed();
    if (term.kind === 'convolve') return this.#placeholder(term, this.#model.axesOfConvolution(term));
    if (term.kind === 'draw') {
      const axes = [this.#model.axesOf(this.#history), ...args.map((arg) => toArray(arg).axes)];
      return this.#placeholder(term, broadcastAxes(axes).axes);
    }
    const result = operateUnder({ dtype: 'float64', added: [] }, name, args);
    if (!Array.isArray(result)) return this.#fresh(term, result);
    return result.map((item, position) => this.#fresh(new Term('item', '', [term], position), item));
  }

  #operand(value: unknown): unknown {
    if (!(value instanceof HistoryReader)) return isStepIndex(value) ? value.plain : value;
    const { name } = this.#termOf(value);
    throw new ModelError(
      `${quote(name)} is a history, so say which stop is meant: ${name}.at(k.sub(1)) or ${name}.at(k).`,
    );
  }

  #termOf(value: unknown): Term {
    return toTerm(value, (part) => {
      const term = this.#terms.get(part);
      if (term || !(part instanceof LabelledArray)) return term;
      if (!inOrder(nodesOf(part)).some((node) => this.#variables.has(node))) return undefined;
      throw new ModelError("An array was made from a param or history by a call that a model can't trace.");
    });
  }

  #placeholder(term: Term, axes: AxisCollection, dtype: RealDType = 'float64'): LabelledArray {
    const node = variable(axes.shape, dtype);
    this.#variables.add(node);
    return this.#standsFor(term, adopt(wrap(node, axes)));
  }

  /** An operation may hand its operand back, which stands for another term already. */
  #fresh(term: Term, result: unknown): unknown {
    return result instanceof LabelledArray
      ? this.#standsFor(term, adopt(wrap(contentOf(result), result.axes)))
      : result;
  }

  #standsFor<T>(term: Term, value: T): T {
    this.#terms.set(value, term);
    return value;
  }
}
