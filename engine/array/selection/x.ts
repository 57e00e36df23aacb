import { type AxisCollection, AxisReference, Deferred, labelCode } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { findOperation, type LabelledArray, type Operand, toArray } from '../core.ts';

const BINARY = [
  'add',
  'sub',
  'mul',
  'div',
  'floorDiv',
  'mod',
  'pow',
  'eq',
  'ne',
  'lt',
  'le',
  'gt',
  'ge',
  'and',
  'or',
  'xor',
  'isin',
] as const;
const UNARY = ['neg', 'not', 'abs'] as const;

type Operators = Record<(typeof BINARY)[number], (other: Operand) => DeferredOperation> &
  Record<(typeof UNARY)[number], () => DeferredOperation>;

declare module '../../axes/reference.ts' {
  interface Deferred extends Operators {}
}

/** An operation on `X` references, such as `X.age.lt(10)`, which is carried out on the array that it is used with. */
export class DeferredOperation extends Deferred {
  readonly operation: string;
  readonly operands: readonly unknown[];

  /** @internal */
  constructor(operation: string, operands: readonly unknown[]) {
    super();
    this.operation = operation;
    this.operands = operands;
  }

  evaluate(axes: AxisCollection): LabelledArray {
    const operate = findOperation(this.operation) as (...operands: unknown[]) => LabelledArray;
    return operate(...this.operands.map((operand) => (operand instanceof Deferred ? toArray(operand, axes) : operand)));
  }

  toString(): string {
    const [first, ...rest] = this.operands;
    return `${first}.${this.operation}(${rest.map(labelCode).join(', ')})`;
  }
}

for (const name of [...BINARY, ...UNARY]) {
  Deferred.prototype[name] = function (this: Deferred, ...operands: unknown[]): DeferredOperation {
    return new DeferredOperation(name, [this, ...operands]);
  };
}

Object.defineProperty(Deferred.prototype, 'valueOf', {
  value(this: Deferred): never {
    throw new ArgumentError(
      `${this} can't be used with JavaScript's operators. Use its methods, as in ${this}.lt(10).`,
    );
  },
});

/**
 * Refers to an axis of whichever array it is used with. `X.age` stands wherever an axis does, `X.age.sel(0, 1)` is a
 * group of it, and `X.age.lt(10)` or `X.age.mul(2)` is an array computed from its labels. `X[0]` is the first axis.
 */
export const X: Readonly<Record<string, AxisReference>> = new Proxy(Object.freeze(Object.create(null)), {
  get: (_, name) => (typeof name === 'string' ? new AxisReference(name) : undefined),
});
