import { isOperandNumber } from './leaves.ts';
import type { Node, ScalarNode } from './node.ts';

const mix = (hash: number, value: number): number => Math.imul(hash ^ value, 0x9e3779b1) ^ (hash >>> 15);

function hashOfText(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

/**
 * Numbers are given at run time, so the compiler can't tell that `r + 0.01`, written twice, is one term. This finds the
 * numbers that repeat an earlier one in what looks like the same operation, and gives that one for each. Numbers that
 * merely happen to be equal stay apart, or else changing one of them would compile again.
 */
export function repeatedNumbers(order: readonly Node[]): Map<Node, Node> {
  const repeats = new Map<Node, Node>();
  const firsts = new Map<number, ScalarNode>();
  const hashes = new Map<Node, number>();
  const places = new Map<Node, number>();
  const comesFirst = (a: Node, b: Node): boolean =>
    !repeats.has(a) && (places.get(a) as number) < (places.get(b) as number);
  for (const node of order) {
    if (node.kind === 'scalar') places.set(node, places.size);
    let hash = detailOf(node) ?? hashes.size;
    for (const input of node.inputs) hash = mix(hash + 1, hashes.get(input) as number);
    hashes.set(node, hash);
    if (node.kind !== 'map') continue;
    for (const input of node.inputs) {
      if (!isOperandNumber(input)) continue;
      const key = mix(hash, hashes.get(input) as number);
      const first = firsts.get(key);
      if (!first) firsts.set(key, input);
      // Hashes may collide, but equal values can always stand for each other.
      else if (comesFirst(first, input) && first.dtype === input.dtype && Object.is(first.value, input.value))
        repeats.set(input, first);
    }
  }
  return repeats;
}

/** `undefined` for a leaf that equals no other. */
function detailOf(node: Node): number | undefined {
  if (node.kind === 'map' || node.kind === 'reduce' || node.kind === 'scan') return hashOfText(node.op);
  if (node.kind === 'view') return node.maps.reduce((hash, { axis, start }) => mix(mix(hash, axis + 2), start), 0);
  if (node.kind === 'literal' || isOperandNumber(node)) return hashOfText(`${node.value}`);
  return node.inputs.length > 0 || node.kind === 'iota' ? hashOfText(node.kind) : undefined;
}
