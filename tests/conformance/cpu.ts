import { beforeAll, describe } from 'vitest';
import * as ordinate from '../../engine/index.ts';
import * as io from '../../engine/io/index.ts';
import { prepareSuite } from './runner.ts';
import { filesOf, suites, testFor, titleOf } from './suites.ts';

/** The cases that take seconds on each backend: those with very many trials, and the long samplers. */
const LONG = {
  js: /^(reactions-|inference-(filter|pmmh|summaries|truncated)|pitfalls-long-chain)/,
  wasm: /^(inference-(pmmh|summaries)|pitfalls-long-chain)/,
};

/** The interpreter would take minutes over these. */
const BEYOND_JS = /^inference-(filter-sweep|pmmh|summaries)/;

export function testCases(backend: keyof typeof LONG, { long = false } = {}) {
  for (const suite of suites) {
    const cases = suite.cases.filter(
      ({ id }) => LONG[backend].test(id) === long && !(backend === 'js' && BEYOND_JS.test(id)),
    );
    if (cases.length === 0) continue;
    describe(`${backend} ${suite.topic}`, () => {
      let check: Awaited<ReturnType<typeof prepareSuite>>;
      beforeAll(async () => {
        check = await prepareSuite(suite, { ...ordinate, ...io }, backend, filesOf(suite));
      });
      for (const each of cases) testFor(each)(titleOf(each), () => check(each));
    });
  }
}
