/** Finds the mistakes of some equations that span several lines, and the places of those that the model finds. */
import { messageOf } from '../shell/dom.ts';
import { reworded, translate, variablesIn } from './formulas.ts';
import { type Equations, type Field, formulasOf, isRandom } from './parse.ts';
import { type Piece, PlacedError, type Span } from './pieces.ts';

/** What the errors of a model say of their place, where they have one. */
interface Blame {
  readonly history?: string;
  readonly event?: string;
  readonly reaction?: string;
  readonly field?: string;
  readonly span?: Span;
}

/** An event or a reaction is named by its position, so that the model's errors can be traced back. */
export const nameOf = (kind: 'event' | 'reaction', position: number): string => `${kind} ${position + 1}`;

/** A line that couldn't be read may be what defines a name, so names are checked only once every line can be. */
export function mistakesIn(equations: Equations): PlacedError[] {
  const { params, histories, events, reactions, plots, mistakes } = equations;
  if (mistakes.length > 0) return mistakes;
  if (histories.size === 0) return [new PlacedError("Write at least one equation, such as x' = 1 - x.")];

  const changed = [...events.flatMap(({ set }) => set.map(({ name }) => name)), ...reactions.flatMap((r) => r.species)];
  const plotted = plots.flatMap(({ names, against }) => (against ? [...names, against] : names));
  const isMoved = (name: string): boolean =>
    changed.some(({ text }) => text === name) ||
    (['derivative', 'update', 'formula'] as const).some((field) => histories.get(name)?.rules.has(field));
  const moved = [...histories.keys()].filter(isMoved);
  const known = moved.length > 0 ? `; there are equations for ${moved.join(', ')}` : '';
  const unknown = (name: Piece, purpose: string): PlacedError =>
    new PlacedError(
      params.has(name.text)
        ? `'${name.text}' is a param, which stays the same. To ${purpose} it, give it a start: ${name.text}(0) = …`
        : `There is no '${name.text}' to ${purpose}${known}.`,
      name,
    );

  const found = [
    ...[...histories.values()]
      .filter(({ name }) => !isMoved(name.text))
      .map(({ name }) => new PlacedError(`'${name.text}' has no equation, such as ${name.text}' = …${known}.`, name)),
    ...changed.filter(({ text }) => !histories.has(text)).map((name) => unknown(name, 'change')),
    ...plotted.filter(({ text }) => !histories.has(text)).map((name) => unknown(name, 'plot')),
    ...mistakesOfFan(equations),
  ];
  return found.toSorted((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
}

function mistakesOfFan(equations: Equations): PlacedError[] {
  const { histories, plots, sweep, trials } = equations;
  const mistakes = plots.flatMap(({ against }) =>
    against && (sweep || trials) ? new PlacedError("A phase portrait can't show a sweep or trials.", against) : [],
  );
  if (trials && !isRandom(equations))
    mistakes.push(new PlacedError('Trials need something random: noise, a draw, or method gillespie.', trials.line));
  if (!sweep) return mistakes;
  const { name } = sweep;
  const isRead = formulasOf(equations).some((formula) => variablesIn(formula).some(({ text }) => text === name.text));
  if (histories.has(name.text))
    mistakes.push(new PlacedError(`Only a param can be swept, and '${name.text}' has an equation.`, name));
  else if (!isRead)
    mistakes.push(new PlacedError(`No formula reads '${name.text}', so there is nothing to sweep.`, name));
  return mistakes;
}

/** An error of making or running the model, with its place in the text. */
export function placed(error: unknown, equations: Equations): PlacedError {
  if (error instanceof PlacedError) return error;
  const message = messageOf(error);
  const plain = reworded(message)
    .replace(/^In (the|'\w+' of the) .*?': /, '')
    .replace(/ '(?:event|reaction) \d+'/g, '')
    .replace(/method: '(\w+)'/g, 'the line “method $1”');
  return new PlacedError(plain[0].toUpperCase() + plain.slice(1), placeOf(Object(error), message, equations));
}

function placeOf(blame: Blame, message: string, equations: Equations): Span | undefined {
  const { params, histories, events, reactions, method, sweep, time } = equations;
  const { field = '', span } = blame;
  const history = histories.get(blame.history ?? '');
  const event = events.find((_, i) => nameOf('event', i) === blame.event);
  const reaction = reactions.find((_, i) => nameOf('reaction', i) === blame.reaction);

  const formula = field === 'update' ? history?.rules.get('formula') : undefined;
  if (formula) return span ? translate(formula, histories).placeOf(span) : formula;
  const trigger = event?.trigger[field as keyof typeof event.trigger];
  const suspects = [
    history?.rules.get(field as Field),
    field === 'set' ? event?.set.map((change) => change.formula) : trigger,
    field === 'rate' ? reaction?.rate : undefined,
  ].flatMap((pieces) => pieces ?? []);
  if (span) {
    // A field may hold several formulas. The message quotes the one at fault.
    const quoted =
      message
        .split('\n')
        .at(-2)
        ?.trim()
        .replace(/^\.{3}|\.{3}$/g, '') ?? '';
    const texts = suspects.map((piece) => translate(piece));
    const guilty = texts.find(({ text }) => text === quoted) ?? texts.find(({ text }) => text.includes(quoted));
    if (guilty ?? texts[0]) return (guilty ?? texts[0]).placeOf(span);
  }
  if (suspects.length === 1) return suspects[0];
  if (event ?? reaction) return (event ?? reaction)?.line;

  const isNamed = (piece: Piece | undefined): boolean => !!piece && message.includes(`'${piece.text}'`);
  if (history && field === '') return history.rules.get('derivative') ?? history.name;
  const names = [method, history?.name, ...[...histories.values(), ...params.values()].map(({ name }) => name)];
  return (
    [...names, sweep?.name].find(isNamed) ?? history?.name ?? (/time|stops/.test(message) ? time.place : undefined)
  );
}
