/** Reads the playground's lines. It keeps formulas as text, for `model` to read, and goes on after a mistake. */
import { callsIn, DRAWS, isArithmetic, numberIn } from './formulas.ts';
import { groupsOf, NAME, type Piece, PlacedError, pieceAt, piecesOf, type Span, split } from './pieces.ts';

/** A `formula` is a history that is defined by the present values of others. */
export type Field = 'init' | 'derivative' | 'noise' | 'update' | 'formula';

export interface Param {
  readonly name: Piece;
  readonly value: number;
  readonly range?: { readonly min: number; readonly max: number };
}

export interface History {
  readonly name: Piece;
  readonly rules: Map<Field, Piece>;
}

export interface Event {
  readonly line: Piece;
  readonly trigger: { at?: Piece[]; every?: Piece; start?: Piece; when?: Piece };
  readonly set: readonly { name: Piece; formula: Piece }[];
}

export interface Reaction {
  readonly line: Piece;
  readonly rate: Piece;
  readonly change: ReadonlyMap<string, number>;
  readonly species: readonly Piece[];
}

export interface Equations {
  time: { start: number; stop: number; step: number; place?: Span };
  method?: Piece;
  sweep?: { name: Piece; values: number[] };
  trials?: { count: number; line: Piece };
  readonly params: Map<string, Param>;
  readonly histories: Map<string, History>;
  readonly events: Event[];
  readonly reactions: Reaction[];
  readonly plots: { names: Piece[]; against?: Piece }[];
  readonly mistakes: PlacedError[];
}

type Read = (equations: Equations, parts: Piece[], line: Piece) => void;

/** The most lines in a fan. */
const MOST_MEMBERS = 200;
const SWEEP_VALUES = 9;
/** Without a step, a run has at least this many stops. */
const FEWEST_STOPS = 400;

/** A pattern for a whole line, in which a space stands for any spacing. */
const whole = (pattern: string): RegExp => new RegExp(`^${pattern.replaceAll(' ', '\\s*')}$`, 'du');
const RANGE = '(\\S+)\\s to\\s (\\S+)(?:\\s by\\s (\\S+))?';
const CHANGES = `: (${NAME} =[^=].*)`;
const ASSIGNMENT = whole(`(${NAME}) = (.*)`);
const SPECIES = whole(`(\\d*) \\*? (${NAME})`);

/** Each kind of line and what it adds. The first match counts, so a name such as `when` can still be a param. */
const STATEMENTS = (
  [
    [`time\\s ${RANGE}`, readTime],
    ['method\\s (\\w+)', (equations, [name]) => (equations.method = name)],
    ['plot\\s ([^=\\s][^=]*?)(?:\\s against\\s (\\S+))?', readPlot],
    [`sweep\\s (${NAME})\\s from\\s ${RANGE}`, readSweep],
    ['trials\\s ([^=]+)', readTrials],
    [`noise\\s (${NAME}) = (.*)`, ruleReader('noise')],
    [`(${NAME}) ['’′] = (.*)`, ruleReader('derivative')],
    [`(${NAME}) \\( 0 \\) = (.*)`, ruleReader('init')],
    [`(${NAME}) \\[ k \\] = (.*)`, ruleReader('update')],
    [`(${NAME}) = (.*?\\S)\\s+in\\s (\\S+)\\s to\\s (\\S+)`, readParam],
    [`(${NAME}) = (.*)`, readDefinition],
    [`at\\s (\\S.*?)${CHANGES}`, eventReader(([times]) => ({ at: split(times, ',') }))],
    [
      `every\\s (\\S.*?)(?:\\sfrom\\s(.+?))?${CHANGES}`,
      eventReader(([every, start]) => (start.text ? { every, start } : { every })),
    ],
    [`when\\s (\\S.*?)${CHANGES}`, eventReader(([when]) => ({ when }))],
    ['(.*?)(?:->|→)(.*?)\\sat\\s (.*)', readReaction],
  ] satisfies [string, Read][]
).map(([pattern, read]) => ({ pattern: whole(pattern), read }));

/** What to say of a line that is no statement, by what it looks like. */
const ADVICE: readonly [RegExp, string][] = [
  [/->|→/, 'A reaction is like S + I -> 2 I at beta * S * I.'],
  [/^time\b/, 'The time is given like time 0 to 10 by 0.1.'],
  [/^sweep\b/, 'A sweep is like sweep a from 1 to 2 by 0.25.'],
  [/[-+*/]=/, 'A change is written in full, like x = x + 1.'],
  [/^(at|every|when)\b/, 'An event is like at 5: x = 0, every 12: x = x + 1 or when x > 1: x = 0.'],
  [/^d\w+\s*\/\s*dt\b/, "A rate of change is written with a prime, like x' = -x."],
  [/^\w+''/, "Write a second derivative as two first ones, like x' = v and v' = -x."],
  [/^/, "A line is like a = 1, x(0) = 1, x' = -x, x[k] = x[k-1] / 2 or time 0 to 10 by 0.1."],
];

export function parse(text: string): Equations {
  const equations: Equations = {
    time: { start: 0, stop: 100, step: 0.1 },
    params: new Map(),
    histories: new Map(),
    events: [],
    reactions: [],
    plots: [],
    mistakes: [],
  };
  for (const line of piecesOf(pieceAt(text, 0), /#.*|[^#\s](?:[^#\n]*[^#\s])?/g)) {
    try {
      if (!line.text.startsWith('#')) readLine(equations, line);
    } catch (error) {
      if (!(error instanceof PlacedError)) throw error;
      equations.mistakes.push(error);
    }
  }
  // A species needs no line of its own.
  for (const name of equations.reactions.flatMap(({ species }) => species)) {
    if (!isDefined(equations, name)) equations.histories.set(name.text, { name, rules: new Map() });
  }
  return equations;
}

function readLine(equations: Equations, line: Piece): void {
  for (const { pattern, read } of STATEMENTS) {
    const parts = groupsOf(line, pattern);
    if (parts) return void read(equations, parts, line);
  }
  const [[, advice]] = ADVICE.filter(([looks]) => looks.test(line.text));
  throw new PlacedError(advice, line);
}

function rangeIn([first, last, by]: Piece[]): { start: number; stop: number; step?: number } {
  const [start, stop, step] = [numberIn(first), numberIn(last), by?.text ? numberIn(by) : undefined];
  if (stop <= start) throw new PlacedError('A range must end above its start.', last);
  if (step !== undefined && step <= 0) throw new PlacedError('The step must be more than 0.', by);
  return { start, stop, step };
}

function readTime(equations: Equations, parts: Piece[], line: Piece): void {
  const { start, stop, step } = rangeIn(parts);
  const round = Number(`1e${Math.floor(Math.log10((stop - start) / FEWEST_STOPS))}`);
  equations.time = { start, stop, step: step ?? round, place: line };
}

function readPlot({ plots }: Equations, [list, against]: Piece[]): void {
  const names = piecesOf(list, /[^\s,]+/g);
  if (names.length === 0) throw new PlacedError('Name what to plot, like plot x, y.', list);
  plots.push({ names, against: against.text ? against : undefined });
}

function checkFan({ sweep, trials }: Equations, count: number, line: Piece): void {
  if (sweep || trials) throw new PlacedError('A model has one sweep or one set of trials, and it is above.', line);
  if (!Number.isInteger(count) || count < 1 || count > MOST_MEMBERS)
    throw new PlacedError(`A fan has a whole number of lines from 1 to ${MOST_MEMBERS}, not ${count}.`, line);
}

function readSweep(equations: Equations, [name, ...range]: Piece[], line: Piece): void {
  const { start, stop, step = (stop - start) / (SWEEP_VALUES - 1) } = rangeIn(range);
  // Rounding must neither drop the last value nor show in a label.
  const length = 1 + Math.floor((stop - start) / step + 1e-9);
  checkFan(equations, length, line);
  equations.sweep = { name, values: Array.from({ length }, (_, i) => Number((start + i * step).toPrecision(12))) };
}

function readTrials(equations: Equations, [count]: Piece[], line: Piece): void {
  checkFan(equations, numberIn(count), line);
  equations.trials = { count: numberIn(count), line };
}

const isDefined = ({ params, histories }: Equations, { text }: Piece): boolean =>
  params.has(text) || histories.has(text);

const alreadyDefined = (name: Piece): PlacedError => new PlacedError(`'${name.text}' is already defined above.`, name);

function readParam(equations: Equations, [name, given, ...ends]: Piece[]): void {
  if (isDefined(equations, name)) throw alreadyDefined(name);
  const value = numberIn(given);
  const range = ends.length > 0 ? rangeIn(ends) : undefined;
  if (range && (value < range.start || value > range.stop))
    throw new PlacedError(`${value} lies outside ${range.start} to ${range.stop}.`, given);
  equations.params.set(name.text, { name, value, range: range && { min: range.start, max: range.stop } });
}

function readDefinition(equations: Equations, [name, given]: Piece[], line: Piece): void {
  if (isDefined(equations, name)) throw alreadyDefined(name);
  (isArithmetic(given) ? readParam : ruleReader('formula'))(equations, [name, given], line);
}

function ruleReader(field: Field): Read {
  return ({ params, histories }, [name, formula]) => {
    const history = histories.get(name.text) ?? { name, rules: new Map() };
    if (params.has(name.text) || history.rules.has(field) || history.rules.has('formula')) throw alreadyDefined(name);
    history.rules.set(field, formula);
    histories.set(name.text, history);
  };
}

function eventReader(triggerOf: (parts: Piece[]) => Event['trigger']): Read {
  return ({ events }, parts, line) => {
    const set = split(parts[parts.length - 1], ',;').map((change) => {
      const [name, formula] = groupsOf(change, ASSIGNMENT) ?? [];
      if (name) return { name, formula };
      throw new PlacedError('A change is like x = x + 1.', change);
    });
    const again = set.find(({ name }, i) => set.findIndex((other) => other.name.text === name.text) < i);
    if (again) throw new PlacedError(`This event already changes '${again.name.text}'.`, again.name);
    events.push({ line, trigger: triggerOf(parts), set });
  };
}

function readReaction({ reactions }: Equations, [reactants, products, rate]: Piece[], line: Piece): void {
  const change = new Map<string, number>();
  const readSide = (side: Piece, sign: number): Piece[] =>
    (/^\s*[0∅]?\s*$/.test(side.text) ? [] : split(side, '+')).map((term) => {
      const [count, name] = groupsOf(term, SPECIES) ?? [];
      if (!name) throw new PlacedError('A side of a reaction is like A + 2 B, or is empty.', term);
      change.set(name.text, (change.get(name.text) ?? 0) + sign * Number(count.text || 1));
      return name;
    });
  const species = [...readSide(reactants, -1), ...readSide(products, 1)];
  if (species.length === 0) throw new PlacedError('A reaction needs a species on at least one side.', line);
  reactions.push({ line, rate, change, species });
}

/** Every formula that the model will be given. */
export const formulasOf = ({ histories, events, reactions }: Equations): Piece[] => [
  ...[...histories.values()].flatMap(({ rules }) => [...rules.values()]),
  ...events.flatMap(({ trigger, set }) => [...Object.values(trigger).flat(), ...set.map(({ formula }) => formula)]),
  ...reactions.map(({ rate }) => rate),
];

export const hasNoise = ({ histories }: Equations): boolean =>
  [...histories.values()].some(({ rules }) => rules.has('noise'));

/** Whether the seed makes a difference. */
export const isRandom = (equations: Equations): boolean =>
  equations.method?.text === 'gillespie' ||
  hasNoise(equations) ||
  formulasOf(equations).some((formula) => callsIn(formula).some(({ text }) => DRAWS.includes(text)));
