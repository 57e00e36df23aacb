import { RecentlyUsed } from '../backends/recently-used.ts';
import {
  type Derivatives,
  differentiate,
  type Node,
  parseProgram,
  scalar,
  substitute,
  toCall,
  variable,
} from '../graph/index.ts';
import { intoLoop } from './into-loop.ts';

/** A derivative that holds no values: `blanks` stand for the bound nodes, the arrays and the numbers, in that order. */
interface Template {
  readonly roots: readonly Node[];
  readonly blanks: readonly Node[];
}

/** Weighed in characters of their programs. */
const templates = new RecentlyUsed<string, Template>(2 ** 20);

/**
 * Differentiates the first output by the variables `sources`, then puts `values` in their place, and in that of any
 * `others`. For a short run that takes longer than running it, so it is done once for each structure.
 */
export function derive(
  outputs: readonly Node[],
  sources: readonly Node[],
  values: readonly Node[],
  others: ReadonlyMap<Node, Node> = new Map(),
): Derivatives {
  const { text, inputs, scalars } = toCall([...intoLoop(outputs), ...sources, ...others.keys()]);
  const key = `${outputs.length} ${sources.length} ${text}`;
  const { roots, blanks } = templates.getOrMake(
    key,
    () => templateOf(text, outputs.length, sources.length),
    key.length,
  );
  const given = [...values, ...others.values(), ...inputs];
  const bindings = blanks.map((blank, i): [Node, Node] => [
    blank,
    given[i] ?? scalar(scalars[i - given.length], blank.dtype),
  ]);
  const bound = substitute(roots, new Map(bindings));
  return { outputs: bound.slice(0, outputs.length), gradients: bound.slice(outputs.length) };
}

function templateOf(text: string, outputCount: number, sourceCount: number): Template {
  const program = parseProgram(text);
  // A cast would copy a blank scalar's value.
  const numbers = new Map(program.scalars.map((node) => [node, variable([], node.dtype)]));
  const outputs = substitute(program.roots, numbers);
  const bound = outputs.splice(outputCount);
  const derived = differentiate(outputs, bound.slice(0, sourceCount));
  return {
    roots: [...derived.outputs, ...derived.gradients],
    blanks: [...bound, ...program.inputs, ...numbers.values()],
  };
}
