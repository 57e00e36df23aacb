import { beforeAll, describe } from 'vitest';
import { suites, testFor, titleOf } from '../conformance/suites.ts';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser();

const onGpu = suites.filter(({ cases }) => cases.some((c) => c.gpu));
/** The two backends share their compiler, so webgl takes only the topics that tell kinds of kernel apart. */
const SUITES = {
  webgpu: onGpu,
  webgl: onGpu.filter(({ topic }) => /broadcasting|aggregation|stepping|stochastic|pitfalls/.test(topic)),
};

for (const [backend, itsSuites] of Object.entries(SUITES)) {
  describe(backend, () => {
    let page: Awaited<ReturnType<typeof open>>;
    beforeAll(async () => {
      page = await open({ globals: { ordinate: '/ordinate/index.js', runner: '/source/tests/conformance/runner.ts' } });
    });

    for (const { cases, ...suite } of itsSuites) {
      describe(suite.topic, () => {
        beforeAll(() =>
          page.evaluate(
            async ([suite, backend]) => {
              globalThis.check = await runner.prepareSuite(suite, ordinate, backend);
            },
            [suite, backend],
          ),
        );
        for (const each of cases.filter((c) => c.gpu)) {
          testFor(each)(titleOf(each), () => page.evaluate((json) => check(JSON.parse(json)), JSON.stringify(each)));
        }
      });
    }
  });
}
