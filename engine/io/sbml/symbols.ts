/** Decides which param or history holds each of SBML's ids, and in which unit. */

import { quote } from '../../errors/index.ts';
import type { Quantity, Reaction, Sbml, SpeciesUnit } from './document.ts';
import { type Formula, hasDelay, named, over, times } from './formulas.ts';
import { type LookUp, MathReader } from './mathml.ts';
import type { Element } from './xml.ts';

/** An update reads a history as `x[k]`, and every other rule by its bare name. */
export type Spelling = 'bare' | 'indexed';

export interface Holder {
  readonly kind: 'param' | 'history';
  /** The id, unless a species needs a second history for the unit that isn't shown. */
  readonly name: string;
  readonly unit: SpeciesUnit | undefined;
}

export interface SymbolOptions {
  readonly species: SpeciesUnit | undefined;
  /** Whether reactions fire one at a time, so that their species must be counted. */
  readonly isExact: boolean;
}

export class Symbols {
  readonly #sbml: Sbml;
  readonly #options: SymbolOptions;
  readonly #math: MathReader;
  /** The ids that some formula reads. */
  readonly used = new Set<Quantity>();
  /** Where a formula reads the rate of a reaction, by its id. */
  readonly usedRates = new Map<string, Element>();

  constructor(sbml: Sbml, options: SymbolOptions) {
    this.#sbml = sbml;
    this.#options = options;
    this.#math = new MathReader(sbml.functions);
  }

  /** The unit in which results show a species. */
  shownUnit({ species }: Quantity): SpeciesUnit | undefined {
    return species && (species.compartment ? (this.#options.species ?? species.unit) : 'amount');
  }

  holderOf(quantity: Quantity): Holder {
    const { id, species, assignmentRule, rateRule, initialAssignment } = quantity;
    const isPlain = !varies(quantity) && !initialAssignment;
    if (!species) return { kind: isPlain ? 'param' : 'history', name: id, unit: undefined };
    const unit = this.shownUnit(quantity);
    // Without a rule it is the amount that stays when the compartment grows.
    const kept = rateRule ? species.unit : 'amount';
    const compartment = this.compartmentOf(quantity);
    const isCounted = this.#options.isExact && !species.isFixed;
    if (unit !== kept && !assignmentRule && compartment && (varies(compartment) || isCounted)) {
      return { kind: 'history', name: `${id}.${kept}`, unit: kept };
    }
    const isParam = isPlain && species.isFixed && (species.unitOfValue === unit || !compartment);
    return { kind: isParam ? 'param' : 'history', name: id, unit };
  }

  compartmentOf({ species }: Quantity): Quantity | undefined {
    return species?.compartment === undefined ? undefined : this.#sbml.quantities.get(species.compartment);
  }

  /** A quantity's value, by default in the unit that its id stands for. */
  read(quantity: Quantity, spelling: Spelling, unit = quantity.species?.unit): Formula {
    const holder = this.holderOf(quantity);
    this.used.add(quantity);
    return this.convert(spelt(holder, spelling), quantity, holder.unit, unit, spelling);
  }

  convert(value: Formula, quantity: Quantity, from: unknown, to: unknown, spelling: Spelling): Formula {
    const compartment = this.compartmentOf(quantity);
    if (from === to || !compartment) return value;
    return (to === 'amount' ? times : over)(value, this.read(compartment, spelling));
  }

  /** The formula for some MathML that must be known from the present alone. */
  translate(math: Element, spelling: Spelling): Formula {
    const formula = this.translateRate(math, spelling);
    return hasDelay(formula.text) ? math.refuse("the function 'delay' outside a kinetic law or a rate rule") : formula;
  }

  /** The formula for a rate rule, or for a kinetic law, which sees the local parameters of its `reaction`. */
  translateRate(math: Element, spelling: Spelling, reaction?: Reaction): Formula {
    const global = this.lookUp(spelling);
    return this.#math.read(math, (id, place) => {
      const local = reaction?.locals.get(id);
      if (!reaction || !local) return global(id, place);
      this.used.add(local);
      return named(localName(reaction, local));
    });
  }

  lookUp(spelling: Spelling): LookUp {
    return (id, place) => {
      const quantity = this.#sbml.quantities.get(id);
      if (quantity) return this.read(quantity, spelling);
      if (!this.#sbml.reactions.has(id)) place.fail(`${quote(id)} is not declared`);
      this.usedRates.set(id, place);
      return spelt({ kind: 'history', name: id }, spelling);
    };
  }
}

export const localName = (reaction: Reaction, local: Quantity): string => `${reaction.id}.${local.id}`;

export const varies = ({ assignmentRule, rateRule, isSetByEvent }: Quantity): boolean =>
  Boolean(assignmentRule || rateRule || isSetByEvent);

const spelt = ({ kind, name }: Pick<Holder, 'kind' | 'name'>, spelling: Spelling): Formula =>
  named(kind === 'history' && spelling === 'indexed' ? `${name}[k]` : name);
