import { type Call, type DataNode, fromSource, type Node, substitute, toCall } from '../graph/index.ts';
import { evaluate, evaluateCall } from './compute.ts';
import { isTiny } from './cost.ts';
import type { ComputeOptions } from './settings.ts';

/** A call with blanks for the parameters, and the parameter that each of its blanks stands for. */
interface Prepared {
  readonly call: Call;
  readonly positions: ReadonlyMap<Node, number>;
  /** Tiny work is done on this thread, with no call. */
  readonly isForWorker: boolean;
}

/** A graph that is evaluated again and again with other values for some variables. A warm call never walks the graph. */
export class PreparedCall {
  readonly #roots: readonly Node[];
  readonly #parameters: readonly Node[];
  #kinds: string | undefined;
  #prepared: Prepared | undefined;

  /** To be evaluated, the roots must all be different. */
  constructor(roots: readonly Node[], parameters: readonly Node[]) {
    this.#roots = roots;
    this.#parameters = parameters;
  }

  /** The roots with a value for each parameter. */
  with(values: readonly Node[]): Node[] {
    return substitute(this.#roots, new Map(this.#parameters.map((parameter, i) => [parameter, values[i]])));
  }

  /** As `toCall(this.with(values))`. */
  callWith(values: readonly Node[]): Call {
    const prepared = this.#preparedFor(values);
    if (!prepared) return toCall(this.with(values));
    const { call, positions } = prepared;
    const filled = <T extends Node>(node: T): T => (values[positions.get(node) ?? -1] as T) ?? node;
    const scalars = Float64Array.from(call.numbers, (number) => filled(number).value);
    return { ...call, inputs: call.inputs.map(filled), scalars };
  }

  /** As `evaluate(this.with(values))`. */
  evaluate(values: readonly Node[], options: ComputeOptions): Promise<DataNode[]> {
    return this.#preparedFor(values)?.isForWorker
      ? evaluateCall(this.callWith(values), this.#roots, options)
      : evaluate(this.with(values), options);
  }

  #preparedFor(values: readonly Node[]): Prepared | undefined {
    const kinds = values.map((value) => (value.kind === 'literal' ? value.value : value.kind)).join();
    if (kinds !== this.#kinds) [this.#kinds, this.#prepared] = [kinds, this.#prepare(values)];
    return this.#prepared;
  }

  /** Values that are still to be computed would change the program. */
  #prepare(values: readonly Node[]): Prepared | undefined {
    if (values.some(({ kind }) => kind !== 'data' && kind !== 'scalar' && kind !== 'literal')) return undefined;
    const blanks = values.map(({ kind, shape, dtype }, i): Node => {
      if (kind === 'literal') return values[i];
      return kind === 'data' ? fromSource({}, shape, dtype) : { kind: 'scalar', dtype, shape, inputs: [], value: NaN };
    });
    const roots = this.with(blanks);
    const isForWorker = !roots.some(({ kind }) => kind === 'data') && !isTiny(roots);
    return { call: toCall(roots), positions: new Map(blanks.map((blank, i) => [blank, i])), isForWorker };
  }
}
