/** Writes an SBML document as the entries of an ordinary model. */

import { quote, warn } from '../../errors/index.ts';
import type { Task } from '../files/task.ts';
import { type Participant, type Quantity, type Reaction, readDocument, type Sbml } from './document.ts';
import { type EventEntry, translateEvents } from './events.ts';
import { asNumber, type Formula, hasDelay, negated, number, plus, sourcesOf, times, ZERO } from './formulas.ts';
import { TIME } from './mathml.ts';
import { localName, type Spelling, type SymbolOptions, Symbols } from './symbols.ts';
import { type Element, parseDocument } from './xml.ts';

interface HistoryEntry {
  init?: number | string;
  update?: string;
  derivative?: string;
}

interface ReactionEntry {
  rate: string;
  change: Record<string, number | string>;
}

export interface Entries {
  params: Record<string, number>;
  histories: Record<string, HistoryEntry>;
  reactions: Record<string, ReactionEntry>;
  events: Record<string, EventEntry>;
  atol?: number;
}

/** The default `atol`, 1e-9, suits states of at least this size. */
const LEAST_USUAL_STATE = 1e-3;

const textOf = (formula: Formula): string => asNumber(formula).text;

export async function translate(
  bytes: Uint8Array,
  title: string,
  options: SymbolOptions,
  task: Task,
): Promise<Entries> {
  const sbml = readDocument(await parseDocument(bytes, title, task.part(0, 0.6)));
  const symbols = new Symbols(sbml, options);
  const quantities = [...sbml.quantities.values()];
  const reactions = [...sbml.reactions.values()];
  const isParam = (quantity: Quantity): boolean => symbols.holderOf(quantity).kind === 'param';

  // Species come first, as they are what a reader of the results looks for.
  const variables = quantities.filter((each) => !isParam(each)).sort((a, b) => +!a.species - +!b.species);
  const ofVariables = await mapInSlices(variables, task.part(0.6, 0.7), (quantity) => historiesOf(quantity, symbols));
  const histories = new Map(ofVariables.flat());
  const changes = await mapInSlices(reactions, task.part(0.7, 1), (reaction): [string, ReactionEntry] => {
    const { id } = reaction;
    const [law, change] = [lawOf(reaction, symbols, 'indexed'), changeOf(reaction, symbols, options)];
    // An update can't read a delay, so such a rate is no history.
    if (hasDelay(law.text)) return [id, { rate: textOf(lawOf(reaction, symbols, 'bare')), change }];
    histories.set(id, { update: textOf(law) });
    return [id, { rate: id, change }];
  });
  const updates = new Map([...histories].map(([name, { update = '' }]) => [name, update]));
  const { events, stores } = translateEvents(sbml, symbols, updates);
  for (const name of stores) histories.set(name, { init: 0 });
  for (const [id, place] of symbols.usedRates)
    if (!histories.has(id)) place.refuse(`a formula that reads ${quote(id)}, a reaction with a delay`);
  const rates = [
    ...changes.map(([, { rate }]) => rate),
    ...[...histories.values()].map(({ derivative }) => derivative),
  ];
  if (rates.some((text = '') => hasDelay(text))) refuseMovingPast(variables, symbols, updates);
  // A file may hold constants alone, and a model needs a history.
  if (histories.size === 0) histories.set('model.time', { update: TIME.text });

  const params = [
    ...quantities.filter(isParam).map((quantity) => [quantity.id, quantity] as const),
    ...reactions.flatMap((each) => [...each.locals.values()].map((local) => [localName(each, local), local] as const)),
  ];
  return {
    params: Object.fromEntries(params.map(([name, each]) => [name, declaredValue(each, symbols.used.has(each))])),
    histories: Object.fromEntries(histories),
    reactions: Object.fromEntries(changes.filter(([, { change }]) => Object.keys(change).length > 0)),
    events: Object.fromEntries(events),
    atol: options.isExact ? undefined : toleranceFor(sbml, symbols),
  };
}

async function mapInSlices<Item, Result>(
  items: readonly Item[],
  task: Task,
  work: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    await task.pause(results.length / items.length);
    results.push(work(item));
  }
  return results;
}

/** An initial assignment holds before time 0 too, where a delay would take its value at 0. */
function refuseMovingPast(variables: readonly Quantity[], symbols: Symbols, updates: Map<string, string>): void {
  for (const { initialAssignment: math } of variables) {
    const text = math ? symbols.translate(math, 'bare').text : '';
    const texts = [text, ...sourcesOf(text, updates).map((name) => updates.get(name))];
    if (texts.some((each) => each?.includes(TIME.text)))
      math?.refuse('a delay and an initial assignment that reads the time');
  }
}

/** SBML leaves a missing value undefined. Simulators agree on one for sizes and species, and files rely on that. */
function declaredValue({ id, element, value }: Quantity, isNeeded: boolean): number {
  if (value !== undefined) return value;
  const usual = element.name === 'compartment' ? 1 : element.name === 'species' ? 0 : NaN;
  if (isNeeded && Number.isNaN(usual)) element.fail(`${quote(id)} has no value`);
  if (isNeeded) warn(element.say(`${quote(id)} has no value, so it is taken as ${usual}`));
  return usual;
}

function historiesOf(quantity: Quantity, symbols: Symbols): [string, HistoryEntry][] {
  const { id, species, assignmentRule, rateRule, initialAssignment } = quantity;
  const { name, unit } = symbols.holderOf(quantity);
  if (assignmentRule) {
    const value = symbols.translate(assignmentRule, 'indexed');
    return [[id, { update: textOf(symbols.convert(value, quantity, species?.unit, unit, 'indexed')) }]];
  }
  const held = (value: Formula, from = species?.unit): string =>
    textOf(symbols.convert(value, quantity, from, unit, 'bare'));
  const init = initialAssignment
    ? held(symbols.translate(initialAssignment, 'bare'))
    : plainWherePossible(held(number(declaredValue(quantity, true)), species?.unitOfValue));
  const state = { init, ...(rateRule && { derivative: held(symbols.translateRate(rateRule, 'bare')) }) };
  if (name === id) return [[id, state]];
  return [
    [id, { update: textOf(symbols.read(quantity, 'indexed', symbols.shownUnit(quantity))) }],
    [name, state],
  ];
}

const plainWherePossible = (text: string): number | string => (Number.isNaN(Number(text)) ? text : Number(text));

const lawOf = (reaction: Reaction, symbols: Symbols, spelling: Spelling): Formula =>
  reaction.law ? symbols.translateRate(reaction.law, spelling, reaction) : ZERO;

function changeOf(reaction: Reaction, symbols: Symbols, { isExact }: SymbolOptions): ReactionEntry['change'] {
  const { id, element, law } = reaction;
  const participants = reaction.participants.filter(({ species }) => law && !species.species?.isFixed);
  const lookUp = symbols.lookUp('bare');
  const countOf = ({ stoichiometry: count, sign }: Participant): Formula => {
    if (typeof count === 'number') return number(sign * count);
    const value = 'id' in count ? lookUp(count.id, element) : symbols.translate(count.math, 'bare');
    return sign > 0 ? value : negated(value);
  };
  const change = [...new Set(participants.map(({ species }) => species))].map((quantity) => {
    if (quantity.assignmentRule || quantity.rateRule)
      element.fail(`${quote(id)} changes ${quote(quantity.id)}, which has a rule`);
    const net = participants
      .filter(({ species }) => species === quantity)
      .map(countOf)
      .reduce((a, b) => plus(a, b));
    const factor = quantity.species?.conversionFactor;
    const { name, unit } = symbols.holderOf(quantity);
    const amount = factor ? times(net, lookUp(factor, quantity.element)) : net;
    return [name, plainWherePossible(symbols.convert(amount, quantity, 'amount', unit, 'bare').text)];
  });
  // Its law is the difference of two rates, and that has the right mean but too little noise.
  if (isExact && change.length > 0 && element.flag('reversible', true) && law?.find(isDifference)) {
    element.fail(`the reaction ${quote(id)} is reversible. For 'gillespie', write it as two reactions`);
  }
  return Object.fromEntries(change);
}

/** As in `kf * A - kr * B`, and not as in `X * (X - 1)`. */
const isDifference = ({ children: [operator, ...operands] }: Element): boolean =>
  operator?.name === 'minus' && operands.length === 2 && operands.every(({ name }) => name !== 'cn');

/** Moles in a cell are numbers such as 1e-20, and the default `atol` would pass any error in them. */
function toleranceFor({ quantities }: Sbml, symbols: Symbols): number | undefined {
  let least = Infinity;
  for (const quantity of quantities.values()) {
    const { species, value, assignmentRule, rateRule } = quantity;
    if (assignmentRule || !(rateRule || (species && !species.isFixed))) continue;
    const { unit } = symbols.holderOf(quantity);
    const size = symbols.compartmentOf(quantity)?.value || 1;
    const factor = unit === species?.unitOfValue ? 1 : unit === 'amount' ? size : 1 / size;
    // A species that starts at 0 is taken to reach the least usual value, in the unit in which it is declared.
    least = Math.min(least, Math.abs((value || LEAST_USUAL_STATE) * factor));
  }
  return least < LEAST_USUAL_STATE ? Math.max((1e-9 * least) / LEAST_USUAL_STATE, 1e-35) : undefined;
}
