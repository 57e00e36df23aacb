import { ModelError, quote } from '../../errors/index.ts';
import { unknownName } from './blame.ts';
import { type Definition, mapRules } from './definition.ts';
import { RESERVED_NAMES } from './formulas.ts';
import { entriesOf } from './params.ts';
import { expandRule, isNamed } from './resolve.ts';
import { read, rewriteTerms, type Term } from './terms.ts';

/** A definition with a submodel's entries added, each under the name `prefix.name`. */
export function withSubmodel(base: Definition, name: string, part: Definition): Definition {
  if (!base.clock.range.hasStepOf(part.clock.range) || base.clock.range.valueFrom(part.clock.range, 1) !== 1) {
    const [own, whole] = [part, base].map(({ clock }) => `${clock.step} ${clock.range.unit ?? ''}`.trim());
    throw new ModelError(`The submodel ${quote(name)} has the step ${own}, but the model has ${whole}.`);
  }
  const prefix = `${name}.`;
  const renamed = (rule: Term): Term =>
    rewriteTerms(expandRule(rule, part), (term) =>
      isNamed(term) && !RESERVED_NAMES.includes(term.name) ? term.with({ name: prefix + term.name }) : undefined,
    );
  const joined = <T>(
    own: ReadonlyMap<string, T>,
    added: ReadonlyMap<string, T>,
    change: (value: T, key: string) => T,
  ) => new Map([...own, ...[...added].map(([key, value]): [string, T] => [prefix + key, change(value, key)])]);
  return {
    ...base,
    params: {
      values: joined(base.params.values, part.params.values, (value) => value),
      checks: [
        ...base.params.checks,
        ...part.params.checks.map((check) => ({ ...check, prefix: prefix + check.prefix })),
      ],
    },
    histories: joined(base.histories, part.histories, (history, key) => ({
      ...mapRules(key, history, renamed),
      method: history.derivative && (history.method ?? part.method),
    })),
    kernels: joined(base.kernels, part.kernels, renamed),
    aliases: joined(base.aliases, part.aliases, (target) => prefix + target),
  };
}

/** Puts a history in the place of each connected input. A connected param becomes that history, read at `k`. */
export function connected(definition: Definition, connect: unknown): Definition {
  const histories = new Map(definition.histories);
  const values = new Map(definition.params.values);
  const aliases = new Map(definition.aliases);
  for (const [input, source] of entriesOf('connect', connect) as [string, string][]) {
    const target = aliases.get(source) ?? source;
    if (!histories.has(target) || target === input) throw unknownName('other history', source, histories.keys());
    if (values.delete(input)) {
      const reading = (term: Term): Term | undefined =>
        term.kind === 'name' && term.name === input ? read(target, 0) : undefined;
      for (const [name, history] of histories) {
        histories.set(
          name,
          mapRules(name, history, (rule) => rewriteTerms(expandRule(rule, definition), reading)),
        );
      }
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
  return { ...definition, histories, aliases, params: { ...definition.params, values } };
}
