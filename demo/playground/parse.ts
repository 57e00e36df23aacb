/** Reads the playground's lines. It keeps formulas as text, for `model` to read, and computes nothing. */
import { FormulaError } from 'ordinate';

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A piece of the text, and where it lies. */
export interface Piece extends Span {
  readonly text: string;
}

export type Field = 'init' | 'derivative' | 'noise' | 'update';

export interface Equations {
  time: { start: number; stop: number; step: number; place?: Span };
  method?: Piece;
  readonly params: Map<string, { value: number; range?: { min: number; max: number } }>;
  readonly histories: Map<string, { name: Piece; rules: Map<Field, Piece> }>;
  readonly plots: Piece[][];
}

/** A fault at a place in the text. */
export class PlacedError extends FormulaError {
  readonly span: Span | undefined;

  constructor(message: string, span?: Span) {
    super(message);
    this.span = span;
  }
}

type Read = (equations: Equations, parts: Piece[], line: Piece) => void;

const NAME = '([A-Za-z_]\\w*)';

/** Each kind of line: its pattern, in which a space stands for any spacing, and what it adds. The first match counts. */
const STATEMENTS = (
  [
    ['time\\s (\\S+)\\s to\\s (\\S+)\\s by\\s (\\S+)', readTime],
    ['method\\s (\\w+)', (equations, [name]) => (equations.method = name)],
    ['plot\\s ([^=]+)', (equations, [list]) => equations.plots.push(piecesOf(list, /[^\s,]+/g))],
    [`noise\\s ${NAME} = (.*)`, ruleReader('noise')],
    [`${NAME} ['’′] = (.*)`, ruleReader('derivative')],
    [`${NAME} \\( 0 \\) = (.*)`, ruleReader('init')],
    [`${NAME} \\[ k \\] = (.*)`, ruleReader('update')],
    [`${NAME} = (\\S+)\\s in\\s (\\S+)\\s to\\s (\\S+)`, readParam],
    [`${NAME} = (.*)`, readParam],
  ] satisfies [string, Read][]
).map(([pattern, read]) => ({ pattern: new RegExp(`^${pattern.replaceAll(' ', '\\s*')}$`, 'd'), read }));

export function parse(text: string): Equations {
  const equations: Equations = {
    time: { start: 0, stop: 100, step: 0.1 },
    params: new Map(),
    histories: new Map(),
    plots: [],
  };
  for (const line of piecesOf({ text, start: 0 }, /#.*|[^#\s](?:[^#\n]*[^#\s])?/g)) {
    if (!line.text.startsWith('#')) readLine(equations, line);
  }
  if (equations.histories.size === 0) throw new PlacedError("Write at least one equation, such as x' = 1 - x.");
  const unknown = equations.plots.flat().find((name) => !equations.histories.has(name.text));
  if (unknown) {
    const known = [...equations.histories.keys()].join(', ');
    throw new PlacedError(`There is no '${unknown.text}' to plot; there are ${known}.`, unknown);
  }
  return equations;
}

function piecesOf({ text, start }: Omit<Piece, 'end'>, pattern: RegExp): Piece[] {
  return [...text.matchAll(pattern)].map((match) => pieceAt(match[0], start + match.index));
}

const pieceAt = (text: string, start: number): Piece => ({ text, start, end: start + text.length });

function readLine(equations: Equations, line: Piece): void {
  for (const { pattern, read } of STATEMENTS) {
    const indices = pattern.exec(line.text)?.indices?.slice(1) as [number, number][] | undefined;
    if (!indices) continue;
    const parts = indices.map(([start, end]) => pieceAt(line.text.slice(start, end), line.start + start));
    read(equations, parts, line);
    return;
  }
  throw new PlacedError("A line is like a = 1, x(0) = 1, x' = -x, x[k] = x[k-1] / 2 or time 0 to 10 by 0.1.", line);
}

function numberIn(piece: Piece, advice = ''): number {
  const value = piece.text === '' ? Number.NaN : Number(piece.text);
  if (Number.isFinite(value)) return value;
  throw new PlacedError(`A number belongs here.${advice}`, piece);
}

function readTime(equations: Equations, parts: Piece[], line: Piece): void {
  const [start, stop, step] = parts.map((part) => numberIn(part));
  if (stop <= start) throw new PlacedError('The time must stop after it starts.', parts[1]);
  if (step <= 0) throw new PlacedError('The step must be more than 0.', parts[2]);
  equations.time = { start, stop, step, place: line };
}

function readParam({ params, histories }: Equations, [name, given, ...ends]: Piece[]): void {
  if (params.has(name.text) || histories.has(name.text)) throw alreadyDefined(name);
  const value = numberIn(given, ` For a formula, write ${name.text}[k] = … or ${name.text}' = …`);
  const [min, max] = ends.map((end) => numberIn(end));
  if (max <= min) throw new PlacedError('A range must end above its start.', ends[1]);
  if (value < min || value > max) throw new PlacedError(`${value} lies outside ${min} to ${max}.`, given);
  params.set(name.text, { value, range: ends.length > 0 ? { min, max } : undefined });
}

function ruleReader(field: Field): Read {
  return ({ params, histories }, [name, formula]) => {
    const history = histories.get(name.text) ?? { name, rules: new Map() };
    if (params.has(name.text) || history.rules.has(field)) throw alreadyDefined(name);
    history.rules.set(field, formula);
    histories.set(name.text, history);
  };
}

const alreadyDefined = (name: Piece): PlacedError => new PlacedError(`'${name.text}' is already defined above.`, name);
