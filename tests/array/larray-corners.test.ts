// Aggregates, reshaping and sorting against LArray's own results: NaN, infinities, ties, empty axes, uneven groups, all dtypes.
import { beforeAll, describe, test } from 'vitest';
import * as ordinate from '../../engine/index.ts';
import { prepareSuite } from '../conformance/runner.ts';
import corners from './samples/larray-corners.json';

describe.each(['js', 'wasm'])('on %s', (backend) => {
  let check: Awaited<ReturnType<typeof prepareSuite>>;
  beforeAll(async () => {
    check = await prepareSuite(corners as never, ordinate, backend);
  });
  for (const corner of corners.cases) test(corner.js, () => check(corner as never));
});
