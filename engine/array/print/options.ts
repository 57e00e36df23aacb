import { ArgumentError, checkInteger, checkOptions } from '../../errors/index.ts';
import { DISPOSE } from '../values.ts';

/** How arrays are printed. */
export interface DisplayOptions {
  /** The decimals of each float. With `null`, the default, it has as many digits as identify it. */
  displayPrecision: number | null;
  /** The width past which the middle columns are left out. Default 80. */
  displayWidth: number;
  /** The number of rows past which the middle ones are left out, or -1 to show all. Default 200. */
  displayMaxlines: number;
  /** How many rows then stay at each end. Default 5. */
  displayEdgeitems: number;
}

const LEAST = { displayPrecision: 0, displayWidth: 1, displayMaxlines: -1, displayEdgeitems: 0 };
const MOST_DECIMALS = 99;

let current: DisplayOptions = { displayPrecision: null, displayWidth: 80, displayMaxlines: 200, displayEdgeitems: 5 };

/** The present options of printing. */
export function getOptions(): DisplayOptions {
  return { ...current };
}

/** Changes how arrays are printed. With `using`, the change lasts until the end of the block. */
export function setOptions(options: Partial<DisplayOptions>): Disposable {
  const changes = checkOptions('setOptions', options, Object.keys(LEAST));
  for (const [key, value] of Object.entries(changes)) {
    if (value !== null || key !== 'displayPrecision') checkInteger(key, value, LEAST[key as keyof DisplayOptions]);
  }
  if ((changes.displayPrecision ?? 0) > MOST_DECIMALS) {
    throw new ArgumentError(`displayPrecision is at most ${MOST_DECIMALS}, not ${changes.displayPrecision}.`);
  }
  const before = current;
  current = { ...current, ...changes };
  const restore = (): void => {
    current = before;
  };
  return { [DISPOSE]: restore };
}
