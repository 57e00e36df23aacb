/** A plain list, since solvers make many short ones and typed arrays are slow to allocate. */
export type Vector = number[];

export const zeros = (length: number): Vector => new Array(length).fill(0);

export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** `a + factor * b`. */
export const plus = (a: Vector, b: Vector, factor = 1): Vector => a.map((value, i) => value + factor * b[i]);

export const times = (a: Vector, b: Vector): Vector => a.map((value, i) => value * b[i]);

export const largest = (a: Vector): number => a.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export const mean = (a: Vector): number => a.reduce((sum, value) => sum + value, 0) / a.length;

/**
 * The rows of the lower triangle L with L Lᵀ equal to a symmetric matrix, if that is positive definite: each pivot
 * must keep more than `margin` of its diagonal entry.
 */
export function cholesky(matrix: readonly Vector[], margin = 0): Vector[] | undefined {
  const rows: Vector[] = [];
  for (const [i, entries] of matrix.entries()) {
    const row = zeros(matrix.length);
    for (let j = 0; j < i; j++) row[j] = (entries[j] - dot(row, rows[j])) / rows[j][j];
    const pivot = entries[i] - dot(row, row);
    if (!(pivot > margin * Math.abs(entries[i]))) return undefined;
    row[i] = Math.sqrt(pivot);
    rows.push(row);
  }
  return rows;
}

/** The x for which L Lᵀ x is `b`, given the rows of L. */
export function solveFactored(factor: readonly Vector[], b: Vector): Vector {
  const x = zeros(b.length);
  for (let i = 0; i < b.length; i++) x[i] = (b[i] - dot(factor[i], x)) / factor[i][i];
  for (let i = b.length - 1; i >= 0; i--) {
    x[i] /= factor[i][i];
    for (let j = 0; j < i; j++) x[j] -= factor[i][j] * x[i];
  }
  return x;
}
