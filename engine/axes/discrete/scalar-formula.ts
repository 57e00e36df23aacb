import { ArgumentError, describeValue, didYouMean, listOf, quote } from '../../errors/index.ts';
import { type Expression, formulaError, parseFormula } from '../../formula/index.ts';

type Operation = (...values: number[]) => number;

const FROM_MATH = 'abs sign floor ceil trunc sqrt cbrt exp expm1 log log2 log10 log1p sin cos tan sinh cosh tanh pow';
const INVERSES = ['sin', 'cos', 'tan', 'sinh', 'cosh', 'tanh'];
const fromMath = (name: string): Operation => Math[name as 'max'];

/** Axes come before arrays, so their formulas run on plain numbers. An operation's arity is its `length`. */
const OPERATIONS = new Map<string, Operation>([
  ...FROM_MATH.split(' ').map((name) => [name, fromMath(name)] as const),
  ...INVERSES.map((name) => [`arc${name}`, fromMath(`a${name}`)] as const),
  ...Object.entries<Operation>({
    neg: (a) => -a,
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    div: (a, b) => a / b,
    floorDiv: (a, b) => Math.floor(a / b),
    mod: (a, b) => a - b * Math.floor(a / b),
    exp2: (a) => 2 ** a,
    minimum: Math.min,
    maximum: Math.max,
    lt: (a, b) => +(a < b),
    le: (a, b) => +(a <= b),
    gt: (a, b) => +(a > b),
    ge: (a, b) => +(a >= b),
    eq: (a, b) => +(a === b),
    ne: (a, b) => +(a !== b),
    where: (condition, a, b) => (condition ? a : b),
  }),
]);

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['e', Math.E],
]);

/** The function of one number that a formula of `variable` describes. */
export function scalarFormula(text: unknown, variable: string): (value: number) => number {
  if (typeof text !== 'string')
    throw new ArgumentError(`Expected a formula of ${variable} as text, not ${describeValue(text)}.`);
  const { source, root } = parseFormula(text);

  function operation(name: string, arity: number, at: Pick<Expression, 'start' | 'end'>): Operation {
    const found = OPERATIONS.get(name);
    if (found?.length === arity) return found;
    const hint = didYouMean(name, [...OPERATIONS.keys()]);
    throw formulaError(
      source,
      at,
      found ? `${name} takes ${found.length} arguments.` : `An axis can't use ${quote(name)}.${hint}`,
    );
  }

  function build(node: Expression): (value: number) => number {
    if (node.kind === 'call') {
      const [operate, args] = [operation(node.name, node.args.length, node), node.args.map(build)];
      return (value) => operate(...args.map((arg) => arg(value)));
    }
    if (node.kind === 'chain') {
      const first = build(node.first);
      const links = node.links.map((link) => [operation(link.operation, 2, link), build(link.operand)] as const);
      return (value) => links.reduce((left, [operate, right]) => operate(left, right(value)), first(value));
    }
    if (node.kind === 'name' && node.name === variable) return (value) => value;
    const constant = node.kind === 'name' ? CONSTANTS.get(node.name) : node.kind === 'literal' && node.value;
    if (typeof constant === 'number') return () => constant;
    const found = quote(source.slice(node.start, node.end));
    throw formulaError(
      source,
      node,
      `Expected a number or one of ${listOf([variable, ...CONSTANTS.keys()])}, not ${found}.`,
    );
  }

  return build(root);
}
