/** Runs tasks `from` up to `to`. `step` and `count` are the kernel's arguments of those names. */
export type KernelFunction = (from: number, to: number, step: number, count: number) => void;

/** Data that held a NaN once will likely hold one again, so from then on it is looked for from the start. */
export function kernelFunctionOf({ exports }: WebAssembly.Instance): KernelFunction {
  const { run, speculate } = exports as {
    run: KernelFunction;
    speculate?: (...args: Parameters<KernelFunction>) => number;
  };
  if (!speculate) return run;
  let hasMetNaN = 0;
  return (from, to, step, count) => {
    hasMetNaN ||= speculate(from, to, step, count);
    if (hasMetNaN) run(from, to, step, count);
  };
}
