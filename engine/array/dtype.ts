import { checkChoice } from '../errors/index.ts';
import { bytesPerValue, floatOf, isFloat, promote, REAL_DTYPES, type RealDType } from '../graph/index.ts';
import { defaultFloat } from '../runtime/index.ts';

export { defaultFloat };

/** The type of an array's values. A `label` array holds text, dates or any other labels. */
export type DType = RealDType | 'complex128' | 'complex64' | 'label';

const DTYPES: readonly DType[] = [...REAL_DTYPES, 'complex128', 'complex64', 'label'];

export const checkDType = (dtype: unknown): DType => checkChoice('dtype', dtype, DTYPES);

export const isComplex = (dtype: DType): boolean => dtype === 'complex128' || dtype === 'complex64';

/** The complex dtype that holds every value of a real one. */
export const complexOf = (dtype: RealDType): DType => (floatOf(dtype) === 'float32' ? 'complex64' : 'complex128');

/** The dtype of the nodes that hold an array's values. */
export function storageOf(dtype: DType): RealDType {
  if (dtype === 'complex128') return 'float64';
  if (dtype === 'complex64') return 'float32';
  return dtype === 'label' ? 'int32' : dtype;
}

/** The dtype of a fraction made from values of `dtype`, such as their mean. */
export const fractionsOf = (dtype: RealDType): RealDType => (isFloat(dtype) ? dtype : defaultFloat());

/** float64 or complex128 in the precision that is configured. Other dtypes stay. */
export function inDefaultFloat(dtype: DType): DType {
  return dtype === 'float64' ? defaultFloat() : dtype === 'complex128' ? complexOf(defaultFloat()) : dtype;
}

export const itemSize = (dtype: DType): number => bytesPerValue(storageOf(dtype)) * (isComplex(dtype) ? 2 : 1);

/** The common dtype of two arrays, as NumPy 2 has it. Only `label` holds both labels and numbers. */
export function promoteDTypes(a: DType, b: DType): DType {
  if (a === 'label' || b === 'label') return 'label';
  const common = promote(storageOf(a), storageOf(b));
  return isComplex(a) || isComplex(b) ? complexOf(common) : common;
}
