/** A stretch of a formula's text. `end` is just past it. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The library operation that each infix operator stands for, from the loosest binding to the tightest. */
export const INFIX = [
  { '|': 'or', '||': 'or' },
  { '&': 'and', '&&': 'and' },
  { '==': 'eq', '===': 'eq', '!=': 'ne', '!==': 'ne', '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' },
  { '+': 'add', '-': 'sub' },
  { '*': 'mul', '/': 'div', '//': 'floorDiv', '%': 'mod', '@': 'matmul' },
] as readonly Readonly<Record<string, string>>[];

/** One step of a chain: its span is the operator's. */
export interface Link extends Span {
  readonly operation: string;
  readonly operand: Expression;
}

/** A formula's tree, as plain JSON. Prefix operators, `**` and `c ? a : b` are calls of `neg`, `not`, `pow` and `where`. */
export type Expression = Span &
  (
    | { readonly kind: 'literal'; readonly value: number | string | boolean | null }
    | { readonly kind: 'name'; readonly name: string }
    /** The value between two pieces of a template. */
    | { readonly kind: 'slot'; readonly index: number }
    | { readonly kind: 'member'; readonly object: Expression; readonly name: string }
    | { readonly kind: 'index'; readonly object: Expression; readonly keys: readonly Expression[] }
    /** `x.f(y)` is `f(x, y)`, with `isMethod` set. */
    | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[]; readonly isMethod: boolean }
    /** Operators of one precedence, applied from the left. It is flat, so a long sum is not deep. */
    | { readonly kind: 'chain'; readonly first: Expression; readonly links: readonly Link[] }
    | { readonly kind: 'list'; readonly items: readonly Expression[] }
    | { readonly kind: 'object'; readonly keys: readonly string[]; readonly values: readonly Expression[] }
  );

export interface Formula {
  /** The text that spans refer to. A template's slots appear in it as `${…}`. */
  readonly source: string;
  readonly root: Expression;
}

/** The expressions directly inside one, in the order of the text. */
export function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'member':
      return [expression.object];
    case 'index':
      return [expression.object, ...expression.keys];
    case 'call':
      return expression.args;
    case 'chain':
      return [expression.first, ...expression.links.map((link) => link.operand)];
    case 'list':
      return expression.items;
    case 'object':
      return expression.values;
    default:
      return [];
  }
}

/** 'cell.v' for a name or a dotted name, and `undefined` for anything else. */
export function dottedName(expression: Expression): string | undefined {
  if (expression.kind === 'name') return expression.name;
  if (expression.kind !== 'member') return undefined;
  const owner = dottedName(expression.object);
  return owner && `${owner}.${expression.name}`;
}
