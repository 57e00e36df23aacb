/** What an SBML document declares, with Level 2's defaults filled in. What can't be simulated is refused here. */

import { quote } from '../../errors/index.ts';
import type { Element } from './xml.ts';

export type SpeciesUnit = 'amount' | 'concentration';

/** A compartment, species, parameter or stoichiometry: an id that has a value. */
export interface Quantity {
  readonly id: string;
  readonly element: Element;
  /** The value in the attributes. */
  readonly value: number | undefined;
  readonly species?: Species;
  initialAssignment?: Element;
  assignmentRule?: Element;
  rateRule?: Element;
  isSetByEvent?: boolean;
}

export interface Species {
  /** None where it has no dimensions, and so no concentration. */
  readonly compartment: string | undefined;
  /** What the id stands for in mathematics. */
  readonly unit: SpeciesUnit;
  readonly unitOfValue: SpeciesUnit;
  /** Whether reactions leave it alone. */
  readonly isFixed: boolean;
  readonly conversionFactor: string | undefined;
}

export interface Participant {
  readonly species: Quantity;
  readonly sign: 1 | -1;
  /** A number, a quantity, or Level 2's `stoichiometryMath`. */
  readonly stoichiometry: number | { readonly id: string } | { readonly math: Element };
}

export interface Reaction {
  readonly id: string;
  readonly element: Element;
  readonly law: Element | undefined;
  /** By their own ids, which hide the model's. */
  readonly locals: ReadonlyMap<string, Quantity>;
  readonly participants: readonly Participant[];
}

export interface Event {
  readonly id: string;
  readonly trigger: Element;
  readonly firesAtStart: boolean;
  /** Whether it still fires when an earlier event of the same moment has made its trigger false. */
  readonly isPersistent: boolean;
  /** Whether its assignments ignore what earlier events of the same moment have done. */
  readonly usesValuesFromTriggerTime: boolean;
  readonly assignments: ReadonlyMap<Quantity, Element>;
}

export interface Sbml {
  readonly functions: ReadonlyMap<string, Element>;
  readonly quantities: ReadonlyMap<string, Quantity>;
  readonly reactions: ReadonlyMap<string, Reaction>;
  readonly events: readonly Event[];
}

type Quantities = Map<string, Quantity>;

const RULES = ['initialAssignment', 'assignmentRule', 'rateRule'] as const;

const PACKAGE = /^http:\/\/www\.sbml\.org\/sbml\/level3\/version\d+\/(\w+)\/version\d+$/;

/** They only draw or sort a model. Others change what it means, even some that are marked as not required. */
const HARMLESS_PACKAGES = ['layout', 'render', 'groups'];

export function readDocument(root: Element): Sbml {
  if (root.name !== 'sbml') root.fail(`the document is <${root.name}>, not <sbml>`);
  const level = root.number('level');
  if (level !== 2 && level !== 3) root.refuse(`SBML Level ${level}`);
  const model = root.child('model') ?? root.fail('the document has no <model>');
  refusePackages(root, model);

  const functions = new Map(model.list('FunctionDefinitions').map((element) => [element.id(), element]));
  const quantities = readQuantities(model);
  const reactions = new Map<string, Reaction>();
  for (const element of model.list('Reactions')) declare(reactions, readReaction(element, quantities));
  for (const { id, element } of reactions.values())
    if (quantities.has(id)) element.fail(`the id ${quote(id)} is repeated`);
  readRules(model, quantities);
  const events = model.list('Events').flatMap((element, i) => readEvent(element, i, quantities) ?? []);
  return { functions, quantities, reactions, events };
}

function refusePackages(root: Element, model: Element): void {
  for (const [attribute, uri = ''] of Object.entries(root.attributes)) {
    const [, prefix] = /^xmlns:(.*)/.exec(attribute) ?? [];
    const [, name] = PACKAGE.exec(uri) ?? [];
    if (!prefix || HARMLESS_PACKAGES.includes(name)) continue;
    // Some editors declare a package that the model never uses.
    const user = model.find((element) => element.uses(prefix));
    if (name ? user : root.flag(`${prefix}:required`, false))
      (user ?? root).refuse(`the package ${quote(name ?? prefix)}`);
  }
}

function declare<Item extends { id: string; element: Element }>(items: Map<string, Item>, item: Item): void {
  if (items.has(item.id)) item.element.fail(`the id ${quote(item.id)} is repeated`);
  items.set(item.id, item);
}

function quantityIn(quantities: Quantities, element: Element, attribute: string): Quantity {
  const id = element.id(attribute);
  return quantities.get(id) ?? element.fail(`the ${attribute} ${quote(id)} is not declared`);
}

const plain = (element: Element, attribute: string): Quantity => ({
  id: element.id(),
  element,
  value: element.number(attribute),
});

function readQuantities(model: Element): Quantities {
  const quantities: Quantities = new Map();
  for (const element of model.list('Compartments')) declare(quantities, plain(element, 'size'));
  for (const element of model.list('Species')) {
    const compartment = quantityIn(quantities, element, 'compartment');
    const hasSize = compartment.element.number('spatialDimensions') !== 0 || compartment.value !== undefined;
    const unitOfValue = element.number('initialConcentration') === undefined ? 'amount' : 'concentration';
    const species: Species = {
      compartment: hasSize ? compartment.id : undefined,
      unit: hasSize && !element.flag('hasOnlySubstanceUnits', false) ? 'concentration' : 'amount',
      unitOfValue,
      isFixed: element.flag('boundaryCondition', false) || element.flag('constant', false),
      conversionFactor: element.optionalId('conversionFactor') ?? model.optionalId('conversionFactor'),
    };
    declare(quantities, {
      ...plain(element, unitOfValue === 'amount' ? 'initialAmount' : 'initialConcentration'),
      species,
    });
  }
  for (const element of model.list('Parameters')) declare(quantities, plain(element, 'value'));
  return quantities;
}

function readReaction(element: Element, quantities: Quantities): Reaction {
  if (element.flag('fast', false)) element.refuse('a fast reaction');
  const law = element.child('kineticLaw');
  const locals = new Map<string, Quantity>();
  for (const local of law ? [...law.list('LocalParameters'), ...law.list('Parameters')] : []) {
    declare(locals, plain(local, 'value'));
  }
  const participantOf = (reference: Element, sign: 1 | -1): Participant => {
    const species = quantityIn(quantities, reference, 'species');
    if (!species.species) reference.fail(`${quote(species.id)} is not a species`);
    const math = reference.child('stoichiometryMath')?.math;
    const [id, value = 1] = [reference.optionalId(), reference.number('stoichiometry')];
    if (id && !math) declare(quantities, { id, element: reference, value });
    return { species, sign, stoichiometry: math ? { math } : id ? { id } : value };
  };
  const participants = [
    ...element.list('Reactants').map((reference) => participantOf(reference, -1)),
    ...element.list('Products').map((reference) => participantOf(reference, 1)),
  ];
  return { id: element.id(), element, law: law?.math, locals, participants };
}

function readRules(model: Element, quantities: Quantities): void {
  for (const element of [...model.list('InitialAssignments'), ...model.list('Rules')]) {
    const { math } = element;
    if (!math) continue;
    if (element.name === 'algebraicRule') element.refuse('an algebraic rule');
    const name = RULES.find((rule) => rule === element.name) ?? element.refuse(`a rule of the kind ${element.name}`);
    const quantity = quantityIn(quantities, element, name === 'initialAssignment' ? 'symbol' : 'variable');
    if (quantity[name] || quantity.assignmentRule || (name === 'assignmentRule' && quantity.rateRule)) {
      element.fail(`${quote(quantity.id)} is given a second rule`);
    }
    quantity[name] = math;
  }
}

function readEvent(element: Element, position: number, quantities: Quantities): Event | undefined {
  const delay = element.child('delay');
  if (delay?.math && !(delay.math.name === 'cn' && Number(delay.math.texts.join()) === 0))
    delay.refuse('an event with a delay');
  if (element.child('priority')?.math) element.child('priority')?.refuse('an event with a priority');
  const trigger = element.child('trigger');
  const assignments = new Map<Quantity, Element>();
  for (const assignment of element.list('EventAssignments')) {
    if (!trigger?.math || !assignment.math) continue;
    const quantity = quantityIn(quantities, assignment, 'variable');
    if (quantity.assignmentRule) assignment.fail(`an event sets ${quote(quantity.id)}, which has an assignment rule`);
    quantity.isSetByEvent = true;
    assignments.set(quantity, assignment.math);
  }
  if (!trigger?.math || assignments.size === 0) return undefined;
  return {
    id: element.optionalId() ?? `event.n${position + 1}`,
    trigger: trigger.math,
    firesAtStart: !trigger.flag('initialValue', true),
    isPersistent: trigger.flag('persistent', true),
    usesValuesFromTriggerTime: element.flag('useValuesFromTriggerTime', true),
    assignments,
  };
}
