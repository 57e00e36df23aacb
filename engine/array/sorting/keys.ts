import type { Node } from '../../graph/index.ts';
import { type Content, lookUp } from '../core.ts';
import { orderOfLabels } from './labels.ts';

/** Nodes that order as the values do: a real one itself, the parts of a complex one, or the ranks of labels. */
export function sortKeysOf({ nodes, table }: Content): readonly Node[] {
  if (!table) return nodes;
  const ranks = new Array<number>(table.length);
  for (const [rank, code] of orderOfLabels(table).entries()) ranks[code] = rank;
  return [lookUp(ranks, 'int32', nodes[0])];
}
