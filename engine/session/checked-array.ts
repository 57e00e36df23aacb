import {
  alignTo,
  asarray,
  type Content,
  castContent,
  checkDType,
  type DType,
  isComplex,
  isInexact,
  isscalar,
  LabelledArray,
  moveContent,
  type Operand,
  type Scalar,
  wrap,
} from '../array/index.ts';
import { Axis, AxisCollection, type AxisNames, toAxes } from '../axes/index.ts';
import { ArgumentError, AxisError, checkOptions, describeValue, quote } from '../errors/index.ts';
import { broadcast } from '../graph/index.ts';

/** An axis, a definition such as `'age=0..9'`, or the name of a field that will hold an axis. */
type DeclaredAxis = Axis | string;

/** A field's name stands for an axis of that name. */
type DeclaredNames<Axes> = Axes extends readonly (infer Item)[]
  ? DeclaredNames<Item>
  : Axes extends `${string}=${string}` | Axis | AxisCollection
    ? AxisNames<Axes>
    : Axes & string;

/** The declaration of an array with fixed axes and dtype. Made by `checkedArray`. */
export class CheckedArray<Names extends string = string, HasDefault extends boolean = boolean> {
  /** Each is an axis, or the name of the field that holds it. */
  readonly axes: readonly (Axis<Names> | string)[];
  readonly dtype: DType;
  readonly default: HasDefault extends true ? Operand : undefined;

  /** @internal */
  constructor(axes: CheckedArray<Names>['axes'], dtype: DType, fallback: CheckedArray<Names, HasDefault>['default']) {
    this.axes = axes;
    this.dtype = dtype;
    this.default = fallback;
  }

  /** @internal The fields that hold its axes. */
  get needs(): string[] {
    return this.axes.filter((axis) => typeof axis === 'string');
  }

  /** @internal A value broadcast and converted to the declaration; `undefined` until the fields that it needs are set. */
  fit(value: unknown, fieldValue: (name: string) => unknown): LabelledArray | undefined {
    if (!(value instanceof LabelledArray || isscalar(value)))
      throw new ArgumentError(`it must be an array or a scalar, not ${describeValue(value)}.`);
    const given = asarray(value as Scalar);
    // While its field is unset, an axis is taken from the array. It is checked again when the field is set.
    const list = this.axes.map((axis) =>
      typeof axis === 'string' ? (fieldValue(axis) ?? given.axes.get(axis)) : axis,
    );
    const odd = list.findIndex((axis) => axis !== undefined && !(axis instanceof Axis));
    if (odd >= 0) throw new ArgumentError(`its axis ${quote(this.axes[odd])} must be a field that holds an axis.`);
    if (list.includes(undefined)) return undefined;
    const axes = new AxisCollection(list as Axis[]);
    if (given.dtype === this.dtype && value === given && given.axes.equals(axes)) return given;
    const content = castContent(spread(given, axes), this.dtype);
    checkLossless(given, this.dtype);
    return wrap(
      moveContent(content, (node) => broadcast(node, axes.shape)),
      axes,
      given.meta,
    );
  }
}

function spread(given: LabelledArray, axes: AxisCollection): Content {
  try {
    return alignTo(given, axes);
  } catch (error) {
    if (!(error instanceof AxisError)) throw error;
    const [declared, found] = [axes, given.axes].map(({ displayNames }) => `[${displayNames.join(', ')}]`);
    throw new AxisError(`it is declared with the axes ${declared}, but was given ${found}. ${error.message}`);
  }
}

/** A declared float32 may round, since it asks to. No other conversion may change a value. */
function checkLossless(given: LabelledArray, dtype: DType): void {
  const mayLose = isInexact(dtype)
    ? isComplex(given.dtype) && !isComplex(dtype)
    : dtype !== given.dtype && dtype !== 'label';
  if (mayLose && !given.astype(dtype).eq(given).all().item()) {
    throw new ArgumentError(
      `it is declared as ${dtype}, which can't hold all the ${given.dtype} values given. Round or convert them first.`,
    );
  }
}

/**
 * Declares an array field of a checked session. A scalar or a smaller array is broadcast up to its axes and converted to
 * its dtype, `float64` by default. A bare name among the axes is that of a field which holds the axis.
 */
export function checkedArray<
  const Axes extends DeclaredAxis | AxisCollection | readonly DeclaredAxis[],
  const Options extends { dtype?: DType; default?: Operand } = object,
>(
  axes: Axes,
  options?: Options,
): CheckedArray<DeclaredNames<Axes>, Options extends { default: Operand } ? true : false>;
export function checkedArray(axes: unknown, options?: { dtype?: DType; default?: Operand }): CheckedArray {
  const { dtype = 'float64', default: fallback } = checkOptions('checkedArray', options, ['dtype', 'default']);
  const list = [axes]
    .flat()
    .flatMap<Axis | string>((axis) =>
      typeof axis === 'string' && !axis.includes('=') ? axis : toAxes(axis as Axis).list,
    );
  return new CheckedArray(list, checkDType(dtype), fallback);
}
