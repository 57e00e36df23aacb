import type { Node, ScalarNode } from './node.ts';

const mix = (hash: number, value: number): number => Math.imul(hash ^ value, 0x9e3779b1) ^ (hash >>> 15);

const isOperand = (node: Node): node is ScalarNode => node.kind === 'scalar' && node.isOperand === true;

/**
 * Numbers are given at run time, so the compiler can't tell that `r + 0.01`, written twice, is one term. This finds the
 * numbers that repeat an earlier one in what looks like the same operation. Numbers that merely happen to be equal stay
 * apart, or else changing one of them would compile again.
 *
 * `links` has the places in `order` of each node's inputs. The result has the place of the node that stands for each.
 */
export function withoutRepeatedNumbers(order: readonly Node[], links: readonly (readonly number[])[]): Int32Array {
  const standIns = new Int32Array(order.length);
  const hashes = new Int32Array(order.length);
  const details = new Map<unknown, number>();
  const firsts = new Map<number, number>();
  order.forEach((node, place) => {
    const inputs = links[place];
    const detail = detailOf(node);
    let hash = details.get(detail) ?? place;
    if (hash === place) details.set(detail, place);
    for (let i = 0; i < inputs.length; i++) hash = mix(hash + 1, hashes[inputs[i]]);
    hashes[place] = hash;
    standIns[place] = place;
    for (let i = 0; node.kind === 'map' && i < inputs.length; i++) {
      const number = node.inputs[i];
      if (!isOperand(number)) continue;
      const key = mix(hash, hashes[inputs[i]]);
      const first = firsts.get(key) ?? inputs[i];
      firsts.set(key, first);
      // Hashes may collide, but equal values can always stand for each other.
      const { dtype, value } = order[first] as ScalarNode;
      if (first < inputs[i] && dtype === number.dtype && Object.is(value, number.value)) standIns[inputs[i]] = first;
    }
  });
  return standIns;
}

/** What tells a node from others with the same inputs, roughly. */
function detailOf(node: Node): unknown {
  if (node.kind === 'map' || node.kind === 'reduce' || node.kind === 'scan') return node.op;
  if (node.kind === 'view') return node.maps.reduce((hash, { axis, start }) => mix(mix(hash, axis + 2), start), 0);
  if (node.kind === 'literal' || isOperand(node)) return node.value;
  return node.inputs.length > 0 || node.kind === 'iota' ? node.kind : node;
}
