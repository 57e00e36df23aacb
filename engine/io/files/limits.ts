import { LimitError } from '../../errors/index.ts';

/** Bounds that turn a huge or hostile file into a quick error. */
export interface Limits {
  /** The most bytes that a file may have, before and after unzipping. Default 500,000,000. */
  maxBytes?: number;
  /** The most values that an array may have, those of missing rows included. Default 100,000,000. */
  maxCells?: number;
}

export const DEFAULT_MAX_BYTES = 500_000_000;
/** Positions in a file are held as int32. */
const HIGHEST_MAX_BYTES = 2 ** 31 - 1;

export function checkBytes(size: number, what: string, { maxBytes = DEFAULT_MAX_BYTES }: Limits): void {
  const limit = Math.min(maxBytes, HIGHEST_MAX_BYTES);
  if (size <= limit) return;
  throw new LimitError(
    `${what} has at least ${size} bytes; the limit is ${limit}. The option maxBytes raises it, up to ${HIGHEST_MAX_BYTES}.`,
  );
}
