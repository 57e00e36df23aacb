/** Spells the values that are not finite as LArray's tables do, and leaves the others to `digits`. */
export function formatNumber(value: number, digits: (magnitude: number) => string): string {
  if (Number.isNaN(value)) return 'nan';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  return sign + (Number.isFinite(value) ? digits(Math.abs(value)) : 'inf');
}

export function formatComplex(re: number, im: number, digits: (magnitude: number) => string): string {
  const imaginary = `${formatNumber(im, digits)}j`;
  if (Object.is(re, 0)) return imaginary;
  return `(${formatNumber(re, digits)}${imaginary.startsWith('-') ? '' : '+'}${imaginary})`;
}
