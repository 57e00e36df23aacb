/** Spells the values that are not finite as LArray's tables do, and leaves the others to `digits`. */
function formatNumber(value: number, digits: (magnitude: number) => string): string {
  if (Number.isNaN(value)) return 'nan';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  return sign + (Number.isFinite(value) ? digits(Math.abs(value)) : 'inf');
}

export function formatComplex(re: number, im: number): string {
  const imaginary = `${formatNumber(im, shortestDigits)}j`;
  if (Object.is(re, 0)) return imaginary;
  return `(${formatNumber(re, shortestDigits)}${imaginary.startsWith('-') ? '' : '+'}${imaginary})`;
}

/** The shortest digits that identify a float, with an exponent below 1e-4 and from 1e16. */
function shortestDigits(magnitude: number): string {
  if (magnitude === 0 || (magnitude >= 1e-4 && magnitude < 1e16)) return String(magnitude);
  return magnitude.toExponential().replace(/(e[+-])(\d)$/, (_, sign, digit) => `${sign}0${digit}`);
}

/** A float with a point even where it is whole, or with exactly `precision` decimals. */
export function formatFloat(value: number, precision: number | null): string {
  return formatNumber(value, (magnitude) =>
    precision === null ? shortestDigits(magnitude).replace(/^\d+$/, '$&.0') : fixedDigits(magnitude, precision),
  );
}

/** As `toFixed`, but exact halves go to the even neighbour, as in `round`, and no number is too large. */
function fixedDigits(magnitude: number, precision: number): string {
  if (magnitude >= 1e21) return BigInt(magnitude) + (0).toFixed(precision).slice(1);
  const exact = magnitude.toFixed(100);
  const end = exact.indexOf('.') + precision + 1;
  const kept = exact.slice(0, end).replace(/\.$/, '');
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(kept) ? kept : magnitude.toFixed(precision);
}
