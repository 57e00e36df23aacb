import { allocate, data, map } from '../../engine/graph/index.ts';
import { read } from '../../engine/runtime/index.ts';
import type { Engine } from './interpreter.ts';

/** Runs rows through the compiler and a real backend. */
export const onBackend =
  (backend: string): Engine =>
  (op, dtype, columns) => {
    const operands = columns.map((column) =>
      data(
        allocate(dtype, column.length).map((_, i) => column[i]),
        [column.length],
        dtype,
      ),
    );
    return read(map(op, ...operands), { backend });
  };
