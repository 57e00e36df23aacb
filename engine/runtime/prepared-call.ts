import { type Call, type DataNode, fromSource, type Node, substitute, toCall } from '../graph/index.ts';
import { evaluate, evaluateCall } from './compute.ts';
import { isTiny } from './cost.ts';
import type { ComputeOptions } from './settings.ts';

/** A call with blanks for the parameters, and the parameter that each of its blanks stands for. */
interface Prepared {
  readonly call: Call;
  readonly positions: ReadonlyMap<Node, number>;
}

/** A graph that is evaluated again and again with other values for some variables. A warm call never walks the graph. */
export class PreparedCall {
  readonly #roots: readonly Node[];
  readonly #parameters: readonly Node[];
  #kinds: string | undefined;
  #prepared: Prepared | undefined;

  /** The roots are all different. */
  constructor(roots: readonly Node[], parameters: readonly Node[]) {
    this.#roots = roots;
    this.#parameters = parameters;
  }

  /** The roots with a value for each parameter. */
  with(values: readonly Node[]): Node[] {
    return substitute(this.#roots, new Map(this.#parameters.map((parameter, i) => [parameter, values[i]])));
  }

  /** As `evaluate(this.with(values))`. */
  evaluate(values: readonly Node[], options: ComputeOptions): Promise<DataNode[]> {
    const kinds = values.map((value) => (value.kind === 'literal' ? value.value : value.kind)).join();
    if (kinds !== this.#kinds) [this.#kinds, this.#prepared] = [kinds, this.#prepare(values)];
    if (!this.#prepared) return evaluate(this.with(values), options);
    const { call, positions } = this.#prepared;
    const filled = <T extends Node>(node: T): T => (values[positions.get(node) ?? -1] as T) ?? node;
    const scalars = Float64Array.from(call.numbers, (number) => filled(number).value);
    return evaluateCall({ ...call, inputs: call.inputs.map(filled), scalars }, this.#roots, options);
  }

  /** Values that are still to be computed would change the program, and tiny work is done on this thread. */
  #prepare(values: readonly Node[]): Prepared | undefined {
    if (values.some(({ kind }) => kind !== 'data' && kind !== 'scalar' && kind !== 'literal')) return undefined;
    const blanks = values.map(({ kind, shape, dtype }, i): Node => {
      if (kind === 'literal') return values[i];
      return kind === 'data' ? fromSource({}, shape, dtype) : { kind: 'scalar', dtype, shape, inputs: [], value: NaN };
    });
    const roots = this.with(blanks);
    if (roots.some(({ kind }) => kind === 'data') || isTiny(roots)) return undefined;
    return { call: toCall(roots), positions: new Map(blanks.map((blank, i) => [blank, i])) };
  }
}
