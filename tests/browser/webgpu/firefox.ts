import { EventEmitter, once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll } from 'vitest';
import type { PageOptions } from '../../support/browser.ts';
import { openInFirefox } from '../../support/firefox.js';
import { serve } from '../../support/server.ts';

/** JSON, with the numbers that it lacks. Both sides run these two. */
const encode = (value) =>
  JSON.stringify({ value }, (_, x) => {
    if (ArrayBuffer.isView(x)) return Array.from(x as never);
    if (Object.is(x, -0)) return { $number: '-0' };
    return typeof x === 'number' && !Number.isFinite(x) ? { $number: String(x) } : x;
  });
const decode = (json) => JSON.parse(json, (_, x) => (x?.$number ? Number(x.$number) : x)).value;

/** The page posts each outcome, and is answered with its next call. */
const pageFor = (address: string) => `<!doctype html><script type="module">
  const [encode, decode] = [${encode}, ${decode}];
  globalThis.load = (url) => import(url);
  for (let outcome = {}; ; ) {
    const { source, argument } = decode(await (await fetch('${address}', { method: 'POST', body: encode(outcome) })).text());
    try {
      outcome = { result: await (0, eval)('(' + source + ')')(argument) };
    } catch (error) {
      outcome = { failure: String(error) };
    }
  }
</script>`;

/**
 * As `useBrowser`, for Firefox with WebGPU on lavapipe. Playwright drives only its own builds, so a page has just
 * `evaluate`. Each page is a browser of its own, which closes the one before.
 */
export function useFirefox() {
  let close = async () => {};
  afterAll(() => close());

  return async ({ globals = { ordinate: '/ordinate/index.js' } }: PageOptions = {}) => {
    await close();
    const posts = new EventEmitter();
    // An idle connection is never closed, since a post that crossed the closing would be lost or sent twice.
    const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
      response.setHeader('access-control-allow-origin', '*');
      posts.emit('post', decode(await text(request)), response);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const site = await serve({ files: { '/index.html': pageFor(address) } });
    const closeFirefox = openInFirefox(site.url, { webgpu: true });
    close = async () => {
      await closeFirefox();
      site.close();
      server.close().closeAllConnections();
    };

    let latest = once(posts, 'post');
    async function evaluate(work, argument?) {
      latest = latest.then(([, response]) => {
        (response as ServerResponse).end(encode({ source: String(work), argument }));
        return once(posts, 'post');
      });
      const [{ result, failure }] = await latest;
      if (failure) throw new Error(failure);
      return result;
    }
    await evaluate(async (modules) => {
      for (const [name, url] of Object.entries(modules)) globalThis[name] = await globalThis.load(url);
    }, globals);
    return { evaluate };
  };
}
