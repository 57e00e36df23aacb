import { data, map, type Node, parseProgram, toCall } from '../../graph/index.ts';
import type { Backend } from '../backend.ts';

/** Whether NaN and infinity work on this device. Shader compilers are allowed to assume that they never occur. */
export async function honoursNaN(backend: Backend): Promise<boolean> {
  const values = [Number.NaN, Infinity, Infinity, 1].map((value) => Float32Array.of(value));
  const leaves = values.map((value) => data(value, [1], 'float32'));
  // Mesa folds x - x to 0, which harms nothing else, so there are two infinities.
  const [nan, infinity, another, one] = leaves;
  const testsNaN = (x: Node): Node => map('isnan', x);
  const spreads = [map('add', nan, one), map('mul', nan, one), map('sub', infinity, another), map('maximum', one, nan)];
  const untrue = [
    map('lt', nan, one),
    map('le', nan, one),
    map('lt', one, nan),
    map('eq', nan, one),
    testsNaN(infinity),
  ];
  const truths = [...spreads.map(testsNaN), ...untrue.map((x) => map('not', x)), map('lt', one, infinity)];

  const call = toCall([truths.reduce((all, truth) => map('and', all, truth))]);
  const executable = await backend.compile(parseProgram(call.text));
  const inputs = call.inputs.map((leaf) => backend.upload(values[leaves.indexOf(leaf)], 'float32'));
  const [output] = await executable.run(inputs, call.scalars, async () => {});
  const [verdict] = await backend.download(output);
  for (const buffer of [...inputs, output]) backend.release(buffer);
  return verdict === 1;
}
