import { ModelError, quote } from '../../errors/index.ts';
import { unknownName } from './blame.ts';
import { type Definition, mapRules, mapValues } from './definition.ts';
import { isFixed } from './methods.ts';
import { entriesOf } from './params.ts';
import { expandRule, isNamed } from './resolve.ts';
import { changed, read, rewriteTerms, type Term } from './terms.ts';

/** A definition with a submodel's entries added, each under the name `prefix.name`. */
export function withSubmodel(base: Definition, name: string, part: Definition): Definition {
  if (!base.clock.hasStepsOf(part.clock)) {
    const [own, whole] = [part, base].map(({ clock }) => clock.stepText);
    throw new ModelError(`The submodel ${quote(name)} has the step ${own}, but the model has ${whole}.`);
  }
  const prefix = `${name}.`;
  const renamed = (rule: Term): Term =>
    rewriteTerms(expandRule(rule, part), (term) =>
      isNamed(term) ? changed(term, { name: prefix + term.name }) : undefined,
    );
  const prefixed = <T>(entries: ReadonlyMap<string, T>): Map<string, T> =>
    new Map([...entries].map(([key, value]) => [prefix + key, value]));
  const joined = <T>(
    own: ReadonlyMap<string, T>,
    added: ReadonlyMap<string, T>,
    change = (value: T, _: string) => value,
  ) => new Map([...own, ...prefixed(mapValues(added, change))]);
  const { histories, events, reactions } = mapRules(part, renamed);
  const reacting = new Set([...reactions.values()].flatMap(({ change }) => [...change.keys()]));
  return {
    ...base,
    // So the whole has the tolerances of its parts, and the stops that their solver allows.
    method: isFixed(part.method) || !isFixed(base.method) ? base.method : part.method,
    solver: { ...part.solver, ...base.solver },
    params: {
      values: joined(base.params.values, part.params.values),
      checks: [
        ...base.params.checks,
        ...part.params.checks.map((check) => ({ ...check, prefix: prefix + check.prefix })),
      ],
    },
    histories: joined(base.histories, histories, (history, key) => ({
      ...history,
      method: history.derivative || reacting.has(key) ? (history.method ?? part.method) : undefined,
    })),
    events: joined(base.events, events, (event) => ({ ...event, set: prefixed(event.set) })),
    reactions: joined(base.reactions, reactions, (reaction) => ({ ...reaction, change: prefixed(reaction.change) })),
    kernels: joined(base.kernels, part.kernels, renamed),
    aliases: joined(base.aliases, part.aliases, (target) => prefix + target),
  };
}

/** Puts a history in the place of each connected input. A connected param becomes that history, read at `k`. */
export function connected(definition: Definition, connect: unknown): Definition {
  const histories = new Map(definition.histories);
  const values = new Map(definition.params.values);
  const aliases = new Map(definition.aliases);
  const params = new Map<string, string>();
  for (const [input, source] of entriesOf('connect', connect) as [string, string][]) {
    const target = aliases.get(source) ?? source;
    if (!histories.has(target) || target === input) throw unknownName('other history', source, histories.keys());
    if (values.delete(input)) {
      params.set(input, target);
      continue;
    }
    const history = histories.get(input);
    if (!history) throw unknownName('input', input, histories.keys());
    if (history.update || history.derivative) {
      throw new ModelError(
        `The history ${quote(input)} is computed, so it is no input to connect to ${quote(source)}.`,
      );
    }
    histories.delete(input);
    for (const [alias, other] of aliases) if (other === input) aliases.set(alias, target);
    aliases.set(input, target);
  }
  const whole = { ...definition, histories, aliases, params: { ...definition.params, values } };
  if (params.size === 0) return whole;
  const reading = (term: Term): Term | undefined =>
    term.kind === 'name' && params.has(term.name) ? read(params.get(term.name) as string, 0) : undefined;
  return mapRules(whole, (rule) => rewriteTerms(expandRule(rule, definition), reading));
}
