import tables from './numpy-values.json' with { type: 'json' };

const numbers = (text: string) => text.split(' ').map(Number);

/** A table that scripts/numpy-values.py wrote. Complex numbers are real and imaginary parts in turn. */
export function numpyTable(name: 'real' | 'realPairs' | 'complex' | 'complexPairs') {
  const { operands, results } = tables[name];
  return {
    operands: operands.map(numbers),
    results: Object.entries(results).map(([op, text]) => [op, numbers(text)] as const),
  };
}

/** Zeros with their signs, infinities and NaN must match exactly, and other values to a few places of the dtype. */
export function agrees(got: number, expected: number, dtype: string, scale = expected): boolean {
  const stored = dtype === 'float32' ? Math.fround(expected) : expected;
  if (stored === 0 || !Number.isFinite(stored)) return Object.is(got, stored);
  return Math.abs(got - expected) <= Math.abs(scale) * (dtype === 'float32' ? 1.5e-6 : 1e-14);
}
