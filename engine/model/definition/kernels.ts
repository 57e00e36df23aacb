import { LabelledArray } from '../../array/index.ts';
import { readStored } from '../../axes/index.ts';
import { ArgumentError, checkOptions, describeValue } from '../../errors/index.ts';
import { parseFormula } from '../../formula/index.ts';
import { ruleFromJSON, ruleToJSON } from './rule-json.ts';
import { constant, isConstant, numberIn, type Term, term, valueIn } from './terms.ts';

/** A number, an array, or a formula of the params such as `'2 * tau'`. */
export type Coefficient = number | LabelledArray | string;

/** The weights with which `convolve` sums a history's past. Made by `exponentialKernel`, `kernel` and their kin. */
export class MemoryKernel {
  /** @internal */
  readonly term: Term;

  /** @internal */
  constructor(rule: Term) {
    this.term = rule;
  }

  /** The sum of two kernels. */
  add(other: MemoryKernel): MemoryKernel {
    return make('sum', this.term, termOfKernel('add', other));
  }

  toJSON(): { format: 'ordinate-kernel'; version: 1; rule: unknown } {
    return { format: 'ordinate-kernel', version: 1, rule: ruleToJSON(this.term) };
  }
}

/** Reads a kernel from `JSON.stringify(kernel)`, as text or parsed. */
export function kernelFromJSON(json: unknown): MemoryKernel {
  return readStored(json, 'ordinate-kernel', ({ rule }) => new MemoryKernel(checkKernel(ruleFromJSON(rule))));
}

/** `height * exp(-(s - delay) / decay)` from `s = delay` on. Without `memory` it has no end, and each step costs the same. */
export function exponentialKernel(options: {
  /** 1 by default. */
  height?: Coefficient;
  /** A time constant. */
  decay: Coefficient;
  /** 0 by default. It need not be a whole number of steps. */
  delay?: number;
  memory?: number;
}): MemoryKernel {
  const known = ['height', 'decay', 'delay', 'memory'];
  const { height = 1, decay, delay = 0, memory = Infinity } = checkOptions('exponentialKernel', options, known);
  return make('exponential', coefficient(height), coefficient(decay), constant(delay), constant(memory));
}

/** `height` (1 by default) for `start <= s < stop`. `start` is 0 by default. */
export function boxKernel(options: { height?: Coefficient; start?: number; stop: number }): MemoryKernel {
  const { height = 1, start = 0, stop } = checkOptions('boxKernel', options, ['height', 'start', 'stop']);
  return make('box', coefficient(height), constant(start), constant(stop));
}

/** A formula of the delay `s` and the params, cut off after `s = memory`. */
export function kernel(formula: string, options: { memory: number }): MemoryKernel {
  return make('general', coefficient(formula, true), constant(checkOptions('kernel', options, ['memory']).memory));
}

/** Convolves with `inner`, multiplies by `out`, and sums over the axes that those two share. */
export function factorizedKernel(inner: MemoryKernel, options: { out: Coefficient }): MemoryKernel {
  const { out } = checkOptions('factorizedKernel', options, ['out']);
  return make('factorized', termOfKernel('factorizedKernel', inner), coefficient(out));
}

/** A factorized kernel that first projects the history: multiplies it by `into` and sums over the axes they share. */
export function compressedKernel(inner: MemoryKernel, options: { into: Coefficient; out: Coefficient }): MemoryKernel {
  const { into, out } = checkOptions('compressedKernel', options, ['into', 'out']);
  return factorizedKernel(make('projected', termOfKernel('compressedKernel', inner), coefficient(into)), { out });
}

const make = (family: string, ...args: Term[]): MemoryKernel =>
  new MemoryKernel(checkKernel(term({ kind: 'kernel', family }, args)));

function coefficient(value: unknown, hasDelay = false): Term {
  return typeof value === 'string'
    ? term({ kind: 'formula', text: parseFormula(value).source, hasDelay })
    : constant(value);
}

export function termOfKernel(owner: string, value: unknown): Term {
  if (value instanceof MemoryKernel) return value.term;
  throw new ArgumentError(
    `${owner} takes a kernel, such as exponentialKernel({ decay: 1 }), not ${describeValue(value)}.`,
  );
}

interface Part {
  readonly expected: string;
  readonly fits: (part: Term) => boolean;
}

const INNER: Part = { expected: 'a kernel', fits: (part) => part.kind === 'kernel' };
const COEFFICIENT: Part = {
  expected: 'a number, an array or a formula',
  fits: (part) => !isConstant(part) || Number.isFinite(part.value) || part.value instanceof LabelledArray,
};
const DECAY: Part = {
  expected: 'a positive number, an array or a formula',
  fits: (part) => COEFFICIENT.fits(part) && (numberIn(part) ?? 1) > 0,
};
const REACH: Part = {
  expected: 'a number that is not negative',
  fits: (part) => (numberIn(part) ?? NaN) >= 0,
};
const DURATION: Part = { ...REACH, fits: (part) => REACH.fits(part) && numberIn(part) !== Infinity };

/** The arguments of each family's term, in order. */
const FAMILIES: Record<string, Record<string, Part>> = {
  exponential: { height: COEFFICIENT, decay: DECAY, delay: DURATION, memory: REACH },
  box: { height: COEFFICIENT, start: DURATION, stop: DURATION },
  general: { formula: COEFFICIENT, memory: DURATION },
  sum: { first: INNER, second: INNER },
  factorized: { inner: INNER, out: COEFFICIENT },
  projected: { inner: INNER, into: COEFFICIENT },
};

/** Gives a term back if it is a kernel whose own arguments are sound. */
export function checkKernel(rule: Term): Term {
  if (rule.kind !== 'kernel' || !Object.hasOwn(FAMILIES, rule.family)) {
    throw new ArgumentError('convolve takes a history and a kernel, as in convolve(x, K).');
  }
  for (const [position, [name, { expected, fits }]] of Object.entries(FAMILIES[rule.family]).entries()) {
    const arg = rule.args[position] ?? constant(undefined);
    if (!fits(arg))
      throw new ArgumentError(`The ${name} of a kernel is ${expected}, not ${describeValue(valueIn(arg))}.`);
  }
  return rule;
}
