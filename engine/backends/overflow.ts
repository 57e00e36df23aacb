import { LimitError } from '../errors/index.ts';

/** int64 values are held as float64, so past 2^53 they would be silently wrong. */
export const LARGEST_EXACT_INTEGER = Number.MAX_SAFE_INTEGER;

export function integerOverflow(): LimitError {
  return new LimitError(
    "An int64 result passed 2^53, beyond which JS numbers are not exact. Use astype('float64') if rounding is acceptable.",
  );
}
