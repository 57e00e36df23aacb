/**
 * Log densities whose terms don't cancel at large arguments, after Loader, "Fast and accurate computation of binomial
 * probabilities" (2000). Each factorial is split into the part that grows and a small rest, and the parts that grow
 * are gathered into deviances, which are never negative.
 */
import { mapIn, type Node, type Operand, range } from '../../graph/index.ts';

const LOG_TWO_PI = Math.log(2 * Math.PI);
/** Stirling's series for log(n!), in odd powers of 1 / n. It has float64's precision from `ASYMPTOTIC` on. */
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156];
const ASYMPTOTIC = 10;
/** Within this relative gap a deviance is summed as a series, of which each term gains two digits. */
const NEAR = 0.1;

function polynomial(x: Node, coefficients: readonly number[]): Node {
  const f = mapIn(x.dtype);
  const kept = x.dtype === 'float32' ? coefficients.slice(0, 4) : coefficients;
  return (kept as Operand[]).reduceRight((sum, coefficient) => f('add', f('mul', sum, x), coefficient)) as Node;
}

/** log(n!) - n log(n) + n, which is about log(2 pi n) / 2. */
export function factorialRest(n: Node): Node {
  const f = mapIn(n.dtype);
  const direct = f('add', f('sub', f('lgamma', f('add', n, 1)), f('chain', n, f('log', n))), n);
  const inverse = f('div', 1, n);
  const series = f('mul', inverse, polynomial(f('mul', inverse, inverse), STIRLING));
  return f('where', f('lt', n, ASYMPTOTIC), direct, f('add', f('mul', f('add', f('log', n), LOG_TWO_PI), 0.5), series));
}

/** x log(x / mean) - gap, where `gap` is x - mean, worked out by the caller with as little rounding as it can. */
function deviance(x: Node, mean: Node, gap: Node): Node {
  const f = mapIn(x.dtype);
  const v = f('div', f('mul', gap, 0.5), f('add', f('mul', x, 0.5), f('mul', mean, 0.5)));
  const square = f('mul', v, v);
  const odd = range(8).map((i) => 2 / (2 * i + 3));
  const near = f('mul', v, f('add', gap, f('mul', f('mul', x, square), polynomial(square, odd))));
  // The ratio itself could overflow.
  const logRatio = f('mul', 2, f('log', f('div', f('sqrt', x), f('sqrt', mean))));
  const far = f('sub', f('chain', x, logRatio), gap);
  return f('where', f('lt', f('absolute', v), NEAR), near, far);
}

/** The Poisson law, for any real count. */
export function logPoisson(count: Node, mean: Node): Node {
  const f = mapIn(count.dtype);
  return f('neg', f('add', deviance(count, mean, f('sub', count, mean)), factorialRest(count)));
}

/** The binomial law for real counts of `hits` and `misses`, with the chances p and q. `gap` is hits less their mean. */
export function logBinomial(hits: Node, misses: Node, p: Node, q: Node, gap?: Node): Node {
  const f = mapIn(hits.dtype);
  const n = f('add', hits, misses);
  const excess = gap ?? f('sub', f('mul', hits, q), f('mul', misses, p));
  const rests = f('sub', f('sub', factorialRest(n), factorialRest(misses)), factorialRest(hits));
  const deviances = f(
    'add',
    deviance(hits, f('mul', n, p), excess),
    deviance(misses, f('mul', n, q), f('neg', excess)),
  );
  return f('sub', rests, deviances);
}
