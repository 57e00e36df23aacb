import { RecentlyUsed } from '../backends/recently-used.ts';
import {
  type Call,
  differentiate,
  type Node,
  parseProgram,
  scalar,
  substitute,
  toCall,
  variable,
} from '../graph/index.ts';
import { PreparedCall } from '../runtime/index.ts';

/** Makes new roots of a graph's `outputs`, which depend on the variables `sources`. */
export interface Transform {
  /** Two transforms with one key do the same. */
  readonly key: string;
  apply(outputs: Node[], sources: Node[]): Node[];
}

/** The outputs again, and then the gradient of the first by each source. */
export const WITH_GRADIENTS: Transform = {
  key: 'gradients',
  apply(outputs, sources) {
    const derived = differentiate(outputs, sources);
    return [...derived.outputs, ...derived.gradients];
  },
};

/**
 * Graphs that hold no values: their parameters stand for the bound nodes, the arrays and the numbers, in that order.
 * They are weighed in characters of their programs.
 */
const templates = new RecentlyUsed<string, PreparedCall>(2 ** 20);

/**
 * Transforms the outputs, then puts `values` in the place of the `sources`, and of any `others`. For a short run a
 * derivative takes longer to work out than to compute, so that is done once for each structure.
 */
export function derive(
  transform: Transform,
  outputs: readonly Node[],
  sources: readonly Node[],
  values: readonly Node[],
  others: ReadonlyMap<Node, Node> = new Map(),
): Node[] {
  const { template, leaves } = lookUp(transform, outputs, sources, [...others.keys()]);
  return template.with([...values, ...others.values(), ...leaves]);
}

/** As `toCall(derive(...))`. Where the values are leaves, it never walks the derived graph again. */
export function deriveCall(
  transform: Transform,
  outputs: readonly Node[],
  sources: readonly Node[],
  values: readonly Node[],
): Call {
  const { template, leaves } = lookUp(transform, outputs, sources, []);
  return template.callWith([...values, ...leaves]);
}

function lookUp(
  transform: Transform,
  outputs: readonly Node[],
  sources: readonly Node[],
  others: readonly Node[],
): { template: PreparedCall; leaves: Node[] } {
  const { text, inputs, numbers } = toCall([...outputs, ...sources, ...others]);
  const key = `${transform.key} ${outputs.length} ${sources.length} ${text}`;
  const make = (): PreparedCall => templateOf(transform, text, outputs.length, sources.length);
  const leaves = [...inputs, ...numbers.map(({ value, dtype }) => scalar(value, dtype))];
  return { template: templates.getOrMake(key, make, key.length), leaves };
}

function templateOf(transform: Transform, text: string, outputCount: number, sourceCount: number): PreparedCall {
  const program = parseProgram(text);
  // A cast would copy a blank scalar's value.
  const numbers = new Map(program.scalars.map((node) => [node, variable([], node.dtype)]));
  const outputs = substitute(program.roots, numbers);
  const bound = outputs.splice(outputCount);
  const roots = transform.apply(outputs, bound.slice(0, sourceCount));
  return new PreparedCall(roots, [...bound, ...program.inputs, ...numbers.values()]);
}
