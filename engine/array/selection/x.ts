import { Axis, type AxisCollection, AxisReference, Deferred, Group, labelCode } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { declaredOperations, LabelledArray, type NamesOf, type Operand, toArray } from '../core.ts';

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

type Operators<Binary, Unary> = Record<(typeof BINARY)[number], Binary> & Record<(typeof UNARY)[number], Unary>;

interface DeferredOperator {
  /** An array that has the axes referred to gives the result at once. With any other it waits, as a key or an operand. */
  (other: LabelledArray): LabelledArray;
  (other: Operand): DeferredOperation;
}

type AxisOperator<Name extends string> = <Other extends Operand>(other: Other) => LabelledArray<Name | NamesOf<Other>>;

declare module '../../axes/reference.ts' {
  interface Deferred extends Operators<DeferredOperator, () => DeferredOperation> {}
}

declare module '../../axes/axis.ts' {
  interface Axis<Name> extends Operators<AxisOperator<Name>, () => LabelledArray<Name>> {}
}

declare module '../../axes/group.ts' {
  interface Group<Name, Owner> extends Operators<AxisOperator<Name>, () => LabelledArray<Name>> {}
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
    return operate(
      this.operation,
      this.operands.map((operand) => (operand instanceof Deferred ? toArray(operand, axes) : operand)),
    );
  }

  toString(): string {
    const [first, ...rest] = this.operands;
    return `${first}.${this.operation}(${rest.map(labelCode).join(', ')})`;
  }
}

function operate(name: string, operands: readonly unknown[]): LabelledArray {
  return (declaredOperations.get(name) as (...operands: unknown[]) => LabelledArray)(...operands);
}

function refersOnlyTo(axes: AxisCollection, operand: unknown): boolean {
  if (operand instanceof DeferredOperation) return operand.operands.every((inner) => refersOnlyTo(axes, inner));
  return !(operand instanceof AxisReference) || axes.has(operand);
}

for (const name of [...BINARY, ...UNARY]) {
  Deferred.prototype[name] = function (this: Deferred, ...operands: unknown[]): unknown {
    const [other] = operands;
    const deferred = new DeferredOperation(name, [this, ...operands]);
    const isReady = name !== 'isin' && other instanceof LabelledArray && refersOnlyTo(other.axes, this);
    return isReady ? deferred.evaluate(other.axes) : deferred;
  } as never;
  Axis.prototype[name] = Group.prototype[name] = function (this: Axis | Group, ...operands: unknown[]): LabelledArray {
    return operate(name, [toArray(this), ...operands]);
  } as never;
}

Object.defineProperty(Deferred.prototype, 'valueOf', {
  value(this: Deferred): never {
    throw new ArgumentError(
      `${this} can't be used with JavaScript's operators. Use its methods, as in ${this}.lt(10).`,
    );
  },
});

// biome-ignore format: a list of words
type UsualName =
  | 'age' | 'sex' | 'gender' | 'cohort' | 'year' | 'month' | 'week' | 'day' | 'date' | 'time' | 'period'
  | 'geo' | 'country' | 'region' | 'place' | 'lat' | 'lon' | 'x' | 'y' | 'z' | 'a' | 'b' | 'c' | 'i' | 'j'
  | 'name' | 'group' | 'scenario' | 'variant' | 'subject' | 'cell' | 'trial' | 'draw' | 'chain';

/**
 * The type of `X`. Under `noUncheckedIndexedAccess` TypeScript takes only listed names to be defined. The usual ones
 * are; for others, write `const { dose } = X as AxisReferences<'dose'>`.
 */
export type AxisReferences<Names extends string = never> = Readonly<
  Record<UsualName | Names, AxisReference> & Record<string, AxisReference>
>;

/**
 * Refers to an axis of whichever array it is used with. `X.age` stands wherever an axis does, `X.age.sel(0, 1)` is a
 * group of it, and `X.age.lt(10)` or `X.age.mul(2)` is an array computed from its labels. `X[0]` is the first axis.
 */
export const X: AxisReferences = new Proxy(Object.freeze(Object.create(null)), {
  get: (_, name) => (typeof name === 'string' ? new AxisReference(name) : undefined),
});
