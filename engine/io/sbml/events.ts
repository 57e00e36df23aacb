import type { Quantity, Sbml } from './document.ts';
import { asNumber, asTruth, choice, type Formula, named, over, sourcesOf, times } from './formulas.ts';
import type { Symbols } from './symbols.ts';

export interface EventEntry {
  when: string;
  initial?: boolean;
  set: Record<string, string>;
}

interface Translation {
  readonly events: [name: string, EventEntry][];
  /** The histories in which events put values by. */
  readonly stores: string[];
}

/**
 * A model's events of one moment fire in turn, each on the state that the last one left. Where SBML asks for something
 * else and an earlier event could make a difference, an event that comes before them all puts the values by.
 */
export function translateEvents(sbml: Sbml, symbols: Symbols, updates: ReadonlyMap<string, string>): Translation {
  const [first, events, stores]: [Translation['events'], Translation['events'], string[]] = [[], [], []];
  const written = new Set<string>();
  const isDisturbed = ({ text }: Formula): boolean => sourcesOf(text, updates).some((name) => written.has(name));

  for (const event of sbml.events) {
    const trigger = asTruth(symbols.translate(event.trigger, 'bare'));
    const entry = (set: [string, Formula][]): EventEntry => ({
      when: trigger.text,
      ...(event.firesAtStart && { initial: true }),
      set: Object.fromEntries(set.map(([name, value]) => [name, asNumber(value).text])),
    });

    const stored: [string, Formula][] = [];
    const values = new Map<Quantity, Formula>();
    for (const [quantity, math] of event.assignments) {
      const [value, store] = [symbols.translate(math, 'bare'), `${event.id}.${quantity.id}`];
      const isStored = event.usesValuesFromTriggerTime && isDisturbed(value);
      if (isStored) stored.push([store, value]);
      values.set(quantity, isStored ? named(store) : value);
    }
    if (stored.length > 0) first.push([`${event.id}.values`, entry(stored)]);
    stores.push(...stored.map(([name]) => name));

    const changes = changesOf(values, sbml, symbols);
    const mayLapse = !event.isPersistent && isDisturbed(trigger);
    events.push([event.id, entry(changes.map(([name, x]) => [name, mayLapse ? choice(trigger, x, named(name)) : x]))]);
    for (const [name] of changes) written.add(name);
  }
  return { events: [...first, ...events], stores };
}

/** The new value of each history that an event changes, given those of its variables. */
function changesOf(
  values: ReadonlyMap<Quantity, Formula>,
  { quantities }: Sbml,
  symbols: Symbols,
): [string, Formula][] {
  return [...quantities.values()].flatMap((quantity): [string, Formula][] => {
    const { name, unit } = symbols.holderOf(quantity);
    const given = values.get(quantity);
    const value = given && symbols.convert(given, quantity, quantity.species?.unit, unit, 'bare');
    const compartment = symbols.compartmentOf(quantity);
    const size = compartment && values.get(compartment);
    if (!size || !quantity.rateRule || unit === 'amount') return value ? [[name, value]] : [];
    // A compartment that jumps keeps the amounts in it, those that the same event sets included.
    return [[name, over(times(value ?? named(name), symbols.read(compartment, 'bare')), size)]];
  });
}
