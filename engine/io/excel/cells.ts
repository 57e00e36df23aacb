export const MAX_ROWS = 1_048_576;
export const MAX_COLUMNS = 16_384;

const DAY = 86_400_000;
/** The serial number of 1970-01-01 when days count from 1900, and when they count from 1904. */
const EPOCH = 25_569;
const EPOCH_1904 = 24_107;
/** Excel takes 1900 for a leap year, so the serial numbers before March 1900 are one short. */
const MARCH_1900 = 61;
const BUILT_IN_DATE_FORMATS = /^(?:1[4-9]|2[0-2]|2[7-9]|3[0-6]|45|47|5[0-8]|7[1-8]|8[01])$/;

/** 0 is `A`, 26 is `AA`. */
export const columnName = (column: number): string =>
  (column < 26 ? '' : columnName(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** The column of a reference such as `AA7`. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) > 64; i++) column = column * 26 + (reference.charCodeAt(i) & 31);
  return column - 1;
}

/** A serial number has no time zone: it is read as UTC. */
export function dateOfSerial(serial: number, is1904: boolean): Date {
  const days = is1904 ? serial - EPOCH_1904 : serial - EPOCH + (serial < MARCH_1900 - 1 ? 1 : 0);
  return new Date(Math.round(days * DAY));
}

/** Undefined for a date that Excel can't show. */
export function serialOfDate(date: Date, is1904: boolean): number | undefined {
  const serial = date.getTime() / DAY + (is1904 ? EPOCH_1904 : EPOCH);
  return serial >= MARCH_1900 && date.getUTCFullYear() <= 9999 ? serial : undefined;
}

/** Only its number format makes a cell a date. A duration, `[h]:mm`, is not one. */
export function isDateFormat(id: string, code: string | undefined): boolean {
  if (code === undefined) return BUILT_IN_DATE_FORMATS.test(id);
  return !/\[[hms]+\]/i.test(code) && /[ymdhs]/i.test(code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
}
