// A loop over slices makes one kernel many times, each with other constants in its indices. Given at run time, they compile once.
import { type Expr, load, plus, scalarAt, store, termsOf, transform } from '../ir/index.ts';
import { finishKernel } from '../kernels/kernel.ts';
import { type Kernel, launchOf, type Step } from '../plan.ts';

/** Fewer variants than this are left alone, since constants make slightly better code. */
const FEWEST_VARIANTS = 4;

/** The steps, and the offsets that they now read as scalars, from `firstSlot` on. */
export function withRunTimeOffsets(steps: readonly Step[], firstSlot: number): { steps: Step[]; offsets: number[] } {
  const variants = new Map<string, Set<string>>();
  const families = steps.map((step) => {
    if (step.kind !== 'launch' || step.kernel.library) return undefined;
    const family = familyOf(step.kernel);
    const keys = variants.get(family) ?? new Set();
    variants.set(family, keys.add(step.kernel.key));
    return keys;
  });

  const offsets: number[] = [];
  const generalised = (kernel: Kernel): Kernel => {
    const moved = new Map<Expr, Expr>();
    const atRunTime = (index: Expr): Expr => {
      const { offset } = termsOf(index);
      if (offset === 0) return index;
      if (!moved.has(index)) {
        moved.set(index, plus(plus(index, -offset), scalarAt(firstSlot + offsets.push(offset) - 1, 'int32')));
      }
      return moved.get(index) as Expr;
    };
    const effects = transform(kernel.effects, (expr) => {
      const [index, second, when] = expr.args;
      if (expr.kind === 'load') return load(expr.buffer, atRunTime(index), second);
      return expr.kind === 'store' ? store(expr.buffer, atRunTime(index), second, { when, adds: expr.adds }) : expr;
    });
    return { ...finishKernel({ ...kernel, effects }), cost: kernel.cost };
  };
  return {
    steps: steps.map((step, i) =>
      step.kind === 'launch' && (families[i]?.size ?? 0) >= FEWEST_VARIANTS ? launchOf(generalised(step.kernel)) : step,
    ),
    offsets,
  };
}

/** Equal for kernels that differ in their offsets alone. It may be so for others too, which does no harm. */
const familyOf = ({ name, counters, buffers, cost }: Kernel): string =>
  `${name} ${counters.map((counter) => counter.max)} ${buffers.length} ${cost}`;
