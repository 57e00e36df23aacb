import { beforeAll, describe } from 'vitest';
import { suites, testFor, titleOf } from '../conformance/suites.ts';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser();

for (const backend of ['webgpu', 'webgl']) {
  describe(backend, () => {
    let page: Awaited<ReturnType<typeof open>>;
    beforeAll(async () => {
      page = await open({ globals: { ordinate: '/ordinate/index.js', runner: '/source/tests/conformance/runner.ts' } });
    });

    for (const { cases, ...suite } of suites.filter(({ cases }) => cases.some((c) => c.gpu))) {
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
