import { ArgumentError, LimitError, quote } from '../errors/index.ts';
import { formulaError, showPlace } from './place.ts';
import { type Expression, type Formula, INFIX, type Link, type Span } from './syntax.ts';
import { SLOT, type Token, tokenize } from './tokens.ts';

const MAX_LENGTH = 1_000_000;
/** Keeps the parser, and every walk of its trees, well inside the stack. */
const MAX_DEPTH = 200;

const COMPARISONS = INFIX.findIndex((operators) => '<' in operators);
const PREFIX: Readonly<Record<string, string>> = { '-': 'neg', '!': 'not', '~': 'not' };
const KEYWORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Parses a formula's text, or the pieces of a template, whose slots are numbered from 0. */
export function parseFormula(text: string | readonly string[]): Formula {
  const pieces = Array.isArray(text) ? text : [text];
  if (pieces.some((piece) => typeof piece !== 'string')) throw new ArgumentError('A formula must be text.');
  const source = pieces.join(SLOT);
  if (source.length > MAX_LENGTH) {
    throw new LimitError(`A formula has ${source.length} characters; the limit is ${MAX_LENGTH}.`);
  }
  return { source, root: new Parser(source, tokenize(pieces, source)).whole() };
}

class Parser {
  readonly #source: string;
  readonly #tokens: readonly Token[];
  #position = 0;
  #depth = 0;
  #slots = 0;

  constructor(source: string, tokens: readonly Token[]) {
    this.#source = source;
    this.#tokens = tokens;
  }

  whole(): Expression {
    const root = this.#expression();
    if (this.#next.kind !== 'end') this.#fail('an operator');
    return root;
  }

  #expression(): Expression {
    const { start } = this.#next;
    this.#descend();
    let result = this.#chain(0);
    if (this.#accept('?')) {
      const whenTrue = this.#expression();
      this.#expect(':');
      result = this.#call(start, 'where', [result, whenTrue, this.#expression()]);
    }
    this.#depth--;
    return result;
  }

  #chain(level: number): Expression {
    if (level === INFIX.length) return this.#prefixed();
    const { start } = this.#next;
    const first = this.#chain(level + 1);
    const links: Link[] = [];
    while (this.#next.kind === 'symbol' && INFIX[level][this.#next.text]) {
      const { text, start, end } = this.#take();
      if (level === COMPARISONS && links.length > 0) {
        throw formulaError(this.#source, { start, end }, "Comparisons don't chain: write (a < b) & (b < c).");
      }
      links.push({ operation: INFIX[level][text], operand: this.#chain(level + 1), start, end });
    }
    return links.length === 0 ? first : { kind: 'chain', first, links, ...this.#since(start) };
  }

  /** As in mathematics, `-a ** b` is `-(a ** b)`, and powers group from the right. */
  #prefixed(): Expression {
    const { kind, text, start } = this.#next;
    if (kind === 'symbol' && (PREFIX[text] || text === '+')) {
      this.#take();
      const operand = this.#nestedPrefixed();
      return text === '+' ? operand : this.#call(start, PREFIX[text], [operand]);
    }
    const base = this.#postfixed();
    return this.#accept('**') ? this.#call(start, 'pow', [base, this.#nestedPrefixed()]) : base;
  }

  #nestedPrefixed(): Expression {
    this.#descend();
    const result = this.#prefixed();
    this.#depth--;
    return result;
  }

  #postfixed(): Expression {
    const { start } = this.#next;
    const depth = this.#depth;
    let object = this.#primary();
    for (; ; this.#descend()) {
      if (this.#accept('[')) object = { kind: 'index', object, keys: this.#items(']'), ...this.#since(start) };
      else if (this.#accept('.')) {
        if (this.#next.kind !== 'name') this.#fail('a name');
        const name = this.#take().text;
        object = this.#accept('(')
          ? this.#call(start, name, [object, ...this.#items(')')], true)
          : { kind: 'member', object, name, ...this.#since(start) };
      } else break;
    }
    this.#depth = depth;
    return object;
  }

  #primary(): Expression {
    const { kind, text, start, end } = this.#next;
    if (this.#accept('(')) {
      const inner = this.#expression();
      this.#expect(')');
      return inner;
    }
    if (this.#accept('[')) return { kind: 'list', items: this.#items(']'), ...this.#since(start) };
    if (this.#accept('{')) return this.#object(start);
    if (kind === 'symbol' || kind === 'end') this.#fail('a value');
    this.#take();
    if (kind === 'slot') return { kind, index: this.#slots++, start, end };
    if (kind === 'string') return { kind: 'literal', value: unquote(text), start, end };
    if (kind === 'number') {
      const value = Number(text.replaceAll('_', ''));
      if (value === Infinity) throw formulaError(this.#source, { start, end }, 'This number is too large: write inf.');
      return { kind: 'literal', value, start, end };
    }
    const keyword = KEYWORDS.get(text);
    if (keyword !== undefined) return { kind: 'literal', value: keyword, start, end };
    return this.#accept('(') ? this.#call(start, text, this.#items(')')) : { kind: 'name', name: text, start, end };
  }

  #object(start: number): Expression {
    const keys: string[] = [];
    const values = this.#items('}', () => {
      const { kind, text } = this.#next;
      if (kind !== 'name' && kind !== 'string' && kind !== 'number') this.#fail('a key');
      this.#take();
      keys.push(kind === 'string' ? unquote(text) : text);
      this.#expect(':');
      return this.#expression();
    });
    return { kind: 'object', keys, values, ...this.#since(start) };
  }

  /** Reads items between commas, and the bracket that closes them. */
  #items(closing: string, read = (): Expression => this.#expression()): Expression[] {
    const items: Expression[] = [];
    while (!this.#accept(closing)) {
      items.push(read());
      if (this.#accept(closing)) break;
      if (!this.#accept(',')) this.#fail(`',' or '${closing}'`);
    }
    return items;
  }

  #call(start: number, name: string, args: readonly Expression[], isMethod = false): Expression {
    return { kind: 'call', name, args, isMethod, ...this.#since(start) };
  }

  get #next(): Token {
    return this.#tokens[this.#position];
  }

  #take(): Token {
    return this.#tokens[this.#position++];
  }

  #since(start: number): Span {
    return { start, end: this.#tokens[this.#position - 1].end };
  }

  #accept(symbol: string): boolean {
    const found = this.#next.kind === 'symbol' && this.#next.text === symbol;
    if (found) this.#position++;
    return found;
  }

  #expect(symbol: string): void {
    if (!this.#accept(symbol)) this.#fail(quote(symbol));
  }

  #descend(): void {
    if (++this.#depth <= MAX_DEPTH) return;
    throw new LimitError(`A formula is nested more than ${MAX_DEPTH} deep.${showPlace(this.#source, this.#next)}`);
  }

  #fail(expected: string): never {
    const found = this.#next.kind === 'end' ? 'the formula ends' : `found ${quote(this.#next.text)}`;
    throw formulaError(this.#source, this.#next, `Expected ${expected}, but ${found}.`);
  }
}

/** A backslash keeps the character after it, such as a quote. */
const unquote = (text: string): string => text.slice(1, -1).replace(/\\(.)/gs, '$1');
