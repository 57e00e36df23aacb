/** A plain list, since solvers make many short ones and typed arrays are slow to allocate. */
export type Vector = number[];

export const zeros = (length: number): Vector => new Array(length).fill(0);

export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

// A sampler calls these millions of times. A copy that is then overwritten is far quicker than `map`.

/** `a + factor * b`. */
export function plus(a: Vector, b: Vector, factor = 1): Vector {
  const sum = a.slice();
  for (let i = 0; i < a.length; i++) sum[i] += factor * b[i];
  return sum;
}

export function times(a: Vector, b: Vector): Vector {
  const product = a.slice();
  for (let i = 0; i < a.length; i++) product[i] *= b[i];
  return product;
}

/** A square matrix, given by its rows, times a vector. */
export function applied(rows: readonly Vector[], vector: Vector): Vector {
  const product = vector.slice();
  for (let i = 0; i < rows.length; i++) product[i] = dot(rows[i], vector);
  return product;
}

export const transposed = (rows: readonly Vector[]): Vector[] => rows.map((_, j) => rows.map((row) => row[j]));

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
  const y = zeros(b.length);
  for (let i = 0; i < b.length; i++) y[i] = (b[i] - dot(factor[i], y)) / factor[i][i];
  return solveTransposed(factor, y);
}

/** The x for which Lᵀ x is `b`. */
export function solveTransposed(factor: readonly Vector[], b: Vector): Vector {
  const x = b.slice();
  for (let i = b.length - 1; i >= 0; i--) {
    x[i] /= factor[i][i];
    for (let j = 0; j < i; j++) x[j] -= factor[i][j] * x[i];
  }
  return x;
}

const MOST_SWEEPS = 30;

/** The eigenvalues and eigenvectors of a positive definite matrix, by one-sided Jacobi rotations (Hestenes 1958). */
export function eigenpairs(matrix: readonly Vector[]): { value: number; vector: Vector }[] {
  // Rows that have been rotated until they are orthogonal are the eigenvectors, each times its value.
  const rows = matrix.map((row) => row.slice());
  for (let sweep = 0, hasTurned = true; hasTurned && sweep < MOST_SWEEPS; sweep++) {
    hasTurned = false;
    for (const [i, a] of rows.entries()) {
      for (const b of rows.slice(0, i)) {
        const [aa, bb, ab] = [dot(a, a), dot(b, b), dot(a, b)];
        if (!(ab * ab > 1e-20 * aa * bb)) continue;
        hasTurned = true;
        const angle = Math.atan((2 * ab) / (aa - bb)) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        for (let k = 0; k < a.length; k++) {
          const old = a[k];
          a[k] = cos * old + sin * b[k];
          b[k] = cos * b[k] - sin * old;
        }
      }
    }
  }
  return rows.map((row) => {
    const value = Math.sqrt(dot(row, row));
    return { value, vector: row.map((x) => x / value) };
  });
}
