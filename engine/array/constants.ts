/** Not a number: the mark of a missing value. */
export const nan: number = NaN;
/** Positive infinity. */
export const inf: number = Infinity;
/** A circle's circumference over its diameter. */
export const pi: number = Math.PI;
/** The base of natural logarithms. */
export const e: number = Math.E;
/** The Euler-Mascheroni constant. */
export const eulerGamma: number = 0.5772156649015329;
