/** A fixed method integrates its histories as one unit, but a simulation can take some of them further than others. */
import { isPresent, termsOf } from '../definition/terms.ts';
import type { Call } from '../lowering/call.ts';
import type { Dependency } from '../lowering/dependencies.ts';
import { TABLEAUS } from '../lowering/runge-kutta.ts';
import type { Unit } from '../lowering/units.ts';

/** What a step of some `members` of a unit reads. Each stage needs the slopes, one stage earlier, of the states it reads. */
export function readsOf(
  { dependencies, setting }: Call,
  unit: Unit,
  members: readonly string[],
): readonly Dependency[] {
  if (unit.kind !== 'fixed' || members.length === unit.histories.length) return dependencies.of(unit);
  const { system } = setting;
  const on = (history: string): Dependency[] => dependencies.on(history).filter((each) => each.unit === unit);
  const found = members.flatMap((name) => on(name).filter(({ read }) => isPresent(read.term)));
  const reached = new Set(members);
  let rules = members.flatMap((name) => [...system.equation(name).slopes, system.equation(name).noise]);
  for (let stage = TABLEAUS[unit.method].c.length - 1; stage >= 0; stage--) {
    const terms = termsOf(rules.map((rule) => rule?.term));
    const reads = terms.flatMap((term) =>
      term.kind === 'read' ? on(term.name).filter(({ read }) => read.term === term) : [],
    );
    rules = [];
    for (const each of reads) {
      const { history, least, read } = each;
      // The first stage is at the earlier stop, so it never looks ahead.
      found.push(stage === 0 ? { ...each, least: least - read.nearest + 1 } : each);
      if (least > read.nearest || system.unitOf(history) !== unit || reached.has(history)) continue;
      reached.add(history);
      rules.push(...system.equation(history).slopes);
    }
  }
  return found;
}
