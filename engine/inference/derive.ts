import { RecentlyUsed } from '../backends/recently-used.ts';
import { differentiate, type Node, parseProgram, scalar, substitute, toCall, variable } from '../graph/index.ts';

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

/** A graph that holds no values: `blanks` stand for the bound nodes, the arrays and the numbers, in that order. */
interface Template {
  readonly roots: readonly Node[];
  readonly blanks: readonly Node[];
}

/** Weighed in characters of their programs. */
const templates = new RecentlyUsed<string, Template>(2 ** 20);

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
  const { text, inputs, scalars } = toCall([...outputs, ...sources, ...others.keys()]);
  const key = `${transform.key} ${outputs.length} ${sources.length} ${text}`;
  const { roots, blanks } = templates.getOrMake(
    key,
    () => templateOf(transform, text, outputs.length, sources.length),
    key.length,
  );
  const given = [...values, ...others.values(), ...inputs];
  const bindings = blanks.map((blank, i): [Node, Node] => [
    blank,
    given[i] ?? scalar(scalars[i - given.length], blank.dtype),
  ]);
  return substitute(roots, new Map(bindings));
}

function templateOf(transform: Transform, text: string, outputCount: number, sourceCount: number): Template {
  const program = parseProgram(text);
  // A cast would copy a blank scalar's value.
  const numbers = new Map(program.scalars.map((node) => [node, variable([], node.dtype)]));
  const outputs = substitute(program.roots, numbers);
  const bound = outputs.splice(outputCount);
  return {
    roots: transform.apply(outputs, bound.slice(0, sourceCount)),
    blanks: [...bound, ...program.inputs, ...numbers.values()],
  };
}
