import { expect, onTestFinished, test } from 'vitest';
import { openInFirefox } from '../support/firefox.js';
import { serve } from '../support/server.ts';

/** Reports by asking the server for a path, since nothing drives this browser. */
const SCRIPT = `
  import * as ordinate from '/ordinate/index.js';
  import { sweepError } from '/source/tests/support/sir.js';

  async function report() {
    const errors = [
      await sweepError(ordinate, { backend: 'js' }),
      await sweepError(ordinate, { backend: 'wasm' }),
      await sweepError(ordinate, { members: 8192, steps: 20000, dtype: 'float64' }),
    ];
    const { backend, reason } = await ordinate.exp(ordinate.ones(1e7, { dtype: 'float32' })).sum().explain();
    return { error: Math.max(...errors), backend, reason, isolated: crossOriginIsolated };
  }
  const outcome = await report().catch((error) => ({ failure: String(error) }));
  fetch('/report/' + encodeURIComponent(JSON.stringify(outcome)));`;

test.each([false, true])('the CPU path runs in Firefox (isolated: %s)', async (isolated) => {
  const site = await serve({
    isolated,
    files: { '/index.html': `<!doctype html><script type="module">${SCRIPT}</script>` },
  });
  onTestFinished(() => site.close());
  onTestFinished(openInFirefox(site.url));

  const reported = () => site.requests.find((url) => url.startsWith('/report/'));
  await expect.poll(reported, { timeout: 120_000 }).toBeDefined();
  const report = JSON.parse(decodeURIComponent(reported()?.slice('/report/'.length) ?? ''));
  expect(report).toEqual({
    error: expect.closeTo(0, 3),
    backend: 'wasm',
    reason: expect.not.stringContaining('calling thread'),
    isolated,
  });
});
