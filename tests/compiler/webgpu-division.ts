import { expect, test } from 'vitest';
import { uniformSource } from '../graph/accuracy.ts';
import type { Engine } from '../graph/interpreter.ts';

/** A GPU may multiply by a reciprocal. Its quotients must still be those of IEEE 754 where users would notice. */
export function testDivision(engine: Engine) {
  async function check(pairs: number[][]) {
    const [a, b] = [0, 1].map((i) => pairs.map((pair) => Math.fround(pair[i])));
    expect(Array.from(await engine('div', 'float32', [a, b]))).toEqual(a.map((x, i) => Math.fround(x / b[i])));
  }
  const upTo = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

  test('a whole quotient is exact', () => check(upTo(2000).map((n) => [3 * n, n])));

  test('a number rounded to decimals is the nearest float', () =>
    check([10, 100, 1000].flatMap((scale) => upTo(700).map((n) => [n, scale]))));

  test('a quotient is rounded correctly', () => {
    const u = uniformSource(5);
    return check(upTo(2000).map(() => [0, 1].map(() => (u() - 0.5) * 2 ** (60 * u() - 30))));
  });

  test('divisors past 2^126, zeros and infinities', () =>
    check([
      [3e38, 1.5e38],
      [1e30, -2e38],
      [3.4e38, 3.4e38],
      [1, 0],
      [-1, Infinity],
      [0, 0],
      [Infinity, 3],
      [3e38, 0.1],
    ]));
}
