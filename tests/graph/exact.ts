/** True values of the real functions, from series in BigInt fixed point. Nothing here is shared with the engine. */

let bits = 0n;
let ONE = 1n;
const constants = new Map();

const abs = (x) => (x < 0n ? -x : x);
const mul = (a, b) => (a * b) / ONE;
const div = (a, b) => (a << bits) / b;
const lengthOf = (x) => BigInt(abs(x).toString(2).length);
const exponentOf = (x) => (x === 0 ? 0 : Math.floor(Math.log2(Math.abs(x))));

function fixed(x: number): bigint {
  const shift = Math.min(54 - exponentOf(x), 1074);
  return BigInt(x * 2 ** (shift >> 1) * 2 ** (shift - (shift >> 1))) << (bits - BigInt(shift));
}

function sqrt(x) {
  if (x === 0n) return 0n;
  for (let root = 1n << ((lengthOf(x) + bits) / 2n + 1n); ; ) {
    const next = (root + div(x, root)) / 2n;
    if (next >= root) return root;
    root = next;
  }
}

function series(first, nextTerm) {
  let sum = 0n;
  for (let term = first, i = 1n; term !== 0n; term = nextTerm(term, i++)) sum += term;
  return sum;
}

const oddSeries = (x, step) => series(x, (term, i) => (mul(term, step) * (2n * i - 1n)) / (2n * i + 1n));
const constant = (name, make) => () => {
  if (!constants.has(name + bits)) constants.set(name + bits, make());
  return constants.get(name + bits);
};
const ln2 = constant('ln2', () => 2n * oddSeries(ONE / 3n, ONE / 9n));
const pi = constant('pi', () => 16n * oddSeries(ONE / 5n, -ONE / 25n) - 4n * oddSeries(ONE / 239n, -ONE / 57121n));

function exp(x) {
  const [n, rest] = [x / ln2(), x % ln2()];
  return n < -bits ? 0n : series(ONE, (term, i) => mul(term, rest) / i) << n;
}

function log(x) {
  const n = lengthOf(3n * x) - bits - 2n;
  const s = div((x >> n) - ONE, (x >> n) + ONE);
  return n * ln2() + 2n * oddSeries(s, mul(s, s));
}

function sin(x) {
  const rest = x % (2n * pi());
  const step = -mul(rest, rest);
  return series(rest, (term, i) => mul(term, step) / (2n * i * (2n * i + 1n)));
}

const cos = (x) => sin(x + pi() / 2n);
const hypot = (a, b) => sqrt(mul(a, a) + mul(b, b));

function arctan2(y, x) {
  if (x < 0n) return (y < 0n ? -pi() : pi()) - arctan2(y, -x);
  if (abs(y) * 8n > x) return 2n * arctan2(y, x + hypot(x, y));
  const t = div(y, x);
  return oddSeries(t, -mul(t, t));
}

const STIRLING = [
  [1n, 12n],
  [-1n, 360n],
  [1n, 1260n],
  [-1n, 1680n],
  [1n, 1188n],
  [-691n, 360360n],
  [1n, 156n],
];

function lgamma(x) {
  if (x < 0n) return log(div(pi(), abs(sin(mul(pi(), x))))) - lgamma(ONE - x);
  let [z, rising] = [x, ONE];
  for (; z < 100n * ONE; z += ONE) rising = mul(rising, z);
  let [sum, power] = [mul(z - ONE / 2n, log(z)) - z + log(2n * pi()) / 2n - log(rising), div(ONE, z)];
  for (const [numerator, denominator] of STIRLING) {
    sum += (power * numerator) / denominator;
    power = div(div(power, z), z);
  }
  return sum;
}

const slopeOf = (f) => (x) => div(f(x + (x >> 50n)) - f(x - (x >> 50n)), 2n * (x >> 50n));
const bessel = (x, order) => series(order ? x / 2n : ONE, (term, i) => mul(mul(term, x), x) / (4n * i * (i + order)));
const otherSide = (x) => sqrt(ONE - mul(x, x));

const EXACT = {
  sqrt,
  exp,
  log,
  sin,
  cos,
  hypot,
  arctan2,
  lgamma,
  exp2: (x) => exp(mul(x, ln2())),
  expm1: (x) => exp(x) - ONE,
  log2: (x) => div(log(x), ln2()),
  log10: (x) => div(log(x), log(10n * ONE)),
  log1p: (x) => log(ONE + x),
  logaddexp: (a, b) => (a < b ? EXACT.logaddexp(b, a) : a + log(ONE + exp(b - a))),
  logaddexp2: (a, b) => div(EXACT.logaddexp(mul(a, ln2()), mul(b, ln2())), ln2()),
  pow: (a, b) => exp(mul(b, log(a))),
  tan: (x) => div(sin(x), cos(x)),
  arcsin: (x) => arctan2(x, otherSide(x)),
  arccos: (x) => arctan2(otherSide(x), x),
  arctan: (x) => arctan2(x, ONE),
  sinh: (x) => (exp(x) - exp(-x)) / 2n,
  cosh: (x) => (exp(x) + exp(-x)) / 2n,
  tanh: (x) => (x < 0n ? -EXACT.tanh(-x) : div(ONE - exp(-2n * x), ONE + exp(-2n * x))),
  arcsinh: (x) => (x < 0n ? -EXACT.arcsinh(-x) : log(x + hypot(x, ONE))),
  arccosh: (x) => log(x + sqrt(mul(x, x) - ONE)),
  arctanh: (x) => log(div(ONE + x, ONE - x)) / 2n,
  sinc: (x) => (x % ONE === 0n ? 0n : div(sin(mul(pi(), x)), mul(pi(), x))),
  i0: (x) => bessel(x, 0n),
  i1: (x) => bessel(x, 1n),
  digamma: slopeOf(lgamma),
};

/** The true value as the sum of two float64 numbers, scaled by 2^`exponent` so that neither underflows. */
export interface Exact {
  high: number;
  low: number;
  exponent: number;
}

/** `estimate` need only have the right order of magnitude: it sets the working precision. */
export function exact(op: string, args: number[], estimate: number): Exact {
  const reach = Math.max(...[...args, estimate || 1e-320].map((x) => Math.min(Math.abs(exponentOf(x)), 1074)));
  bits = BigInt(64 * Math.ceil((160 + (op === 'hypot' || op === 'arctan2' ? 2 : 1) * reach) / 64));
  ONE = 1n << bits;
  const value = EXACT[op](...args.map(fixed));
  const shift = lengthOf(value) - 100n;
  const leading = value >> shift;
  const high = Number(leading);
  return { high: high / 2 ** 99, low: Number(leading - BigInt(high)) / 2 ** 99, exponent: Number(shift + 99n - bits) };
}
