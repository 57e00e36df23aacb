import { arrange, broadcast, type Node } from '../../graph/index.ts';

/** One value as a row. */
export const asRow = (value: Node): Node => repeated(value, 1);

export function repeated(value: Node, rows: number): Node {
  const targets = value.shape.map((_, axis) => axis + 1);
  return rows === 1 ? arrange(value, targets.length + 1, targets) : broadcast(value, [rows, ...value.shape], targets);
}
