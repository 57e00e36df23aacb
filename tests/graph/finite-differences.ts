import { expect } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { data, differentiate, map, pushForward, range, reduce, sizeOf } from '../../engine/graph/index.ts';
import { randomStream } from '../../engine/solvers/random.ts';

export const leaf = (values, shape = [values.length]) => data(Float64Array.from(values), shape, 'float64');

export const randomLeaf = (random, shape, low = -1, high = 1) =>
  leaf(
    range(sizeOf(shape)).map(() => low + (high - low) * random.uniform()),
    shape,
  );

export const sumOf = (node) => reduce('sum', node, range(node.shape.length));

export const gradientsOf = (output, sources) =>
  evaluateNow(differentiate([output], sources).gradients).map((values) => [...values]);

/** A sum of everything that `build` gives, each value with a weight of its own. */
export function weighted(build, leaves) {
  const random = randomStream(7, 0);
  const terms = [build(...leaves)].flat().map((node) => sumOf(map('mul', node, randomLeaf(random, node.shape))));
  return terms.reduce((sum, term) => map('add', sum, term));
}

/** Holds the gradient by each leaf to a central difference along a random direction, and forward mode to both. */
export function expectGradients(build, leaves, { budget = undefined, tolerance = 1e-6 } = {}) {
  const cost = weighted(build, leaves);
  const { outputs, gradients } = differentiate([cost], leaves, budget);
  const [[value], ...found] = evaluateNow([...outputs, ...gradients]);
  expect(value).toBe(evaluateNow([cost])[0][0]);
  const random = randomStream(11, 0);
  leaves.forEach(({ shape, source: { values } }, i) => {
    expect(gradients[i].shape).toEqual(shape);
    const direction = values.map(random.normal);
    const moved = (step) =>
      leaves.with(
        i,
        leaf(
          values.map((x, j) => x + step * direction[j]),
          shape,
        ),
      );
    const [[above], [below]] = evaluateNow([1e-6, -1e-6].map((step) => weighted(build, moved(step))));
    const slope = direction.reduce((sum, d, j) => sum + d * found[i][j], 0);
    expect(Math.abs(slope - (above - below) / 2e-6)).toBeLessThan(tolerance * (1 + Math.abs(slope) + Math.abs(value)));
    const [[forward]] = evaluateNow(pushForward([cost], new Map([[leaves[i], leaf(direction, shape)]])).tangents);
    expect(Math.abs(forward - slope)).toBeLessThan(1e-9 * (1 + Math.abs(slope) + Math.abs(value)));
  });
}
