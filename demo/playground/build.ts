import { type HistorySpec, type Method, type Model, model, OrdinateError, timeAxis } from 'ordinate';
import { type Equations, type Field, type Piece, PlacedError, type Span } from './parse.ts';

/** What the errors of `model` say of their place, where they have one. */
interface Blame {
  readonly message: string;
  readonly history?: string;
  readonly field?: Field;
  readonly span?: Span;
}

/** The model that some equations describe. Its faults are thrown with their place in the text. */
export function build(equations: Equations): Model {
  const { place, ...stops } = equations.time;
  const time = placing(
    () => timeAxis(stops),
    () => place,
  );
  const params = Object.fromEntries([...equations.params].map(([name, { value }]) => [name, value]));
  const histories = Object.fromEntries([...equations.histories].map(([name, { rules }]) => [name, specOf(rules)]));
  return placing(
    () => model({ time, params, histories, method: equations.method?.text as Method | undefined }),
    (blame) => placeOf(blame, equations),
  );
}

function specOf(rules: Map<Field, Piece>): HistorySpec {
  const given = Object.fromEntries([...rules].map(([field, { text }]) => [field, text]));
  // A step that reads no earlier step needs no start, and gives index 0 by itself.
  const needsStart = rules.has('derivative') || /\[\s*k\s*-/.test(given.update ?? '');
  return needsStart ? { init: 0, ...given } : given;
}

function placing<T>(work: () => T, findPlace: (blame: Blame) => Span | undefined): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof OrdinateError)) throw error;
    // The editor marks the place, so the message needn't draw it.
    throw new PlacedError(error.message.replace(/\nAt column \d+ of the formula:.*/s, ''), findPlace(error));
  }
}

function placeOf({ message, history, field, span }: Blame, { histories, method }: Equations): Span | undefined {
  const rule = history !== undefined && field ? histories.get(history)?.rules.get(field) : undefined;
  if (rule) return span ? { start: rule.start + span.start, end: rule.start + span.end } : rule;
  const names = [method, ...[...histories.values()].map(({ name }) => name)];
  return names.find((name) => name && message.includes(`'${name.text}'`));
}
