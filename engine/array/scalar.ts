import type { Label } from '../axes/index.ts';
import { formatComplex } from './print/numbers.ts';

/** One complex number, as `complex(re, im)` makes it and `item()` gives it. */
export class Complex {
  /** The real part. */
  readonly re: number;
  /** The imaginary part. */
  readonly im: number;

  constructor(re: number, im: number) {
    this.re = re;
    this.im = im;
    Object.freeze(this);
  }

  /** As tables show it, such as `(1.5-2j)`. */
  toString(): string {
    return formatComplex(this.re, this.im);
  }
}

/** One value of an array. */
export type Scalar = Label | Complex;

/** Whether a value is a single number, boolean, complex number or label, rather than an array or a list. */
export function isscalar(value: unknown): value is Scalar {
  const type = typeof value;
  return (
    type === 'number' || type === 'boolean' || type === 'string' || value instanceof Complex || value instanceof Date
  );
}
