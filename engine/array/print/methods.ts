import { isscalar, type LabelledArray, type Scalar } from '../core.ts';
import { type DumpOptions, dump } from './dump.ts';
import { formatFloat } from './numbers.ts';
import { formatScalar, formatTable } from './table.ts';

const UNITS = ['bytes', 'Kb', 'Mb', 'Gb'];

function memoryUsed({ nbytes }: LabelledArray): string {
  const power = UNITS.findLastIndex((_, i) => i === 0 || nbytes >= 1024 ** i);
  return `${formatFloat(nbytes / 1024 ** power, power === 0 ? 0 : 2)} ${UNITS[power]}`;
}

function info(array: LabelledArray): string {
  const show = (value: unknown): string =>
    isscalar(value) ? formatScalar(value, false) : typeof value === 'object' ? JSON.stringify(value) : String(value);
  const facts = Object.entries(array.meta).map(([key, value]) => `${key}: ${show(value)}`);
  return [...facts, array.axes.info, `dtype: ${array.dtype}`, `memory used: ${memoryUsed(array)}`].join('\n');
}

export interface PrintMethods {
  /** The labelled table, which is also what Node's `console.log` shows. Of a huge lazy array, only the cells shown are evaluated where that is possible. */
  toString(): string;
  /** The labelled table again, as a property that a browser's console shows when the array is unfolded. */
  readonly table: string;
  /** The metadata, shape, axes, dtype and memory, as text. It evaluates nothing. */
  readonly info: string;
  /** `nbytes` for people, such as `'2.29 Mb'`. */
  readonly memoryUsed: string;
  /** The table as rows of cells, as a spreadsheet would hold it. */
  dump(options?: DumpOptions): (Scalar | null)[][];
}

export const printMethods = { toString: formatTable, [Symbol.for('nodejs.util.inspect.custom')]: formatTable, dump };
export const printGetters = { table: formatTable, info, memoryUsed };
