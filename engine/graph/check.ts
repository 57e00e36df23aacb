import { InvariantError } from '../errors/index.ts';

/** Guards the graph's own rules. Users' mistakes are caught earlier, where axes have names, so this one is a bug. */
export function invariant(holds: false, rule: string): never;
export function invariant(holds: unknown, rule: string): asserts holds;
export function invariant(holds: unknown, rule: string): asserts holds {
  if (!holds) throw new InvariantError(`Ordinate broke one of its own rules (${rule}). Please report this as a bug.`);
}
