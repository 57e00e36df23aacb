import { beforeAll, describe } from 'vitest';
import * as ordinate from '../../engine/index.ts';
import * as io from '../../engine/io/index.ts';
import { prepareSuite } from './runner.ts';
import { filesOf, suites, testFor, titleOf } from './suites.ts';

for (const backend of ['js', 'wasm']) {
  for (const suite of suites) {
    describe(`${backend} ${suite.topic}`, () => {
      let check: Awaited<ReturnType<typeof prepareSuite>>;
      beforeAll(async () => {
        check = await prepareSuite(suite, { ...ordinate, ...io }, backend, filesOf(suite));
      });
      for (const each of suite.cases) testFor(each)(titleOf(each), () => check(each));
    });
  }
}
