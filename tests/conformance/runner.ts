import { checkError, checkResult } from './expectations.ts';

/** One expression in the public API, with the result that it must give. */
export interface Case {
  id: string;
  js: string;
  expect: Record<string, { dtype?: string; mentions?: string[] }>;
  gpu?: boolean;
  rtol?: number;
  atol?: number;
}

export interface Suite {
  topic: string;
  folder: string;
  fixtures?: Record<string, string>;
  cases: Case[];
}

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;
const RESERVED = new Set(['default', 'var']);

function evaluate(source: string, scope: Record<string, unknown>) {
  const names = Object.keys(scope).filter((name) => !RESERVED.has(name));
  return new AsyncFunction(...names, `return (${source});`)(...names.map((name) => scope[name]));
}

/** Builds a suite's fixtures, in float32 for a GPU backend, and gives the function that checks one case on them. */
export async function prepareSuite(suite: Suite, api, backend: string, file?: (name: string) => string) {
  const onGpu = backend === 'webgpu' || backend === 'webgl';
  api.configure({ backend: onGpu ? 'auto' : backend });
  const scope = { ...api, file, options: { backend, dtype: onGpu ? 'float32' : 'float64' } };

  // A broken fixture fails only the cases that use it.
  const broken = new Map<string, unknown>();
  const blame = (error) => broken.get(/^(\w+) is not defined/.exec(error?.message)?.[1] ?? '') ?? error;
  for (const [name, source] of Object.entries(suite.fixtures ?? {})) {
    try {
      const value = await evaluate(source, scope);
      const narrows = onGpu && value instanceof api.LabelledArray && ['float64', 'int64'].includes(value.dtype);
      scope[name] = narrows ? await value.astype('float32').compute() : value;
    } catch (error) {
      broken.set(name, blame(error));
    }
  }

  return async ({ js, expect, rtol = 1e-9, atol = 1e-12 }: Case) => {
    const single = onGpu || (expect.array ?? expect.summary)?.dtype === 'float32';
    const tolerance = single ? { rtol: Math.max(rtol, 1e-3), atol: Math.max(atol, 1e-5) } : { rtol, atol };
    try {
      if (expect.error) await checkError(() => evaluate(js, scope), expect.error, api.OrdinateError);
      else await checkResult(await evaluate(js, scope), expect, { backend, onGpu, ...tolerance });
    } catch (error) {
      throw blame(error);
    }
  };
}
