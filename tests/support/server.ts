import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { build } from 'esbuild';
import { BASE_OPTIONS, bundle, ROOT } from '../../scripts/build/bundle.js';

export interface SiteOptions {
  /** Sends the headers for cross-origin isolation. */
  isolated?: boolean;
  /** A content security policy, sent with every response. */
  csp?: string;
  /** More files, by the path of their URL. They come before all others. */
  files?: Record<string, string | Uint8Array>;
  /** A folder to serve. Without one, the site has a blank page, the built package and the project's source. */
  folder?: string;
}

const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.ts': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

const BLANK_SITE = {
  '/index.html':
    '<!doctype html><meta charset="utf-8"><link rel="icon" href="/load.js"><script src="/load.js"></script>',
  // Vitest rewrites `import()` in a test's own functions, even those that it hands to a page.
  '/load.js': 'globalThis.load = (url) => import(url);',
};

let built: ReturnType<typeof bundle> | undefined;

/** `/ordinate/index.js` is the package as it would be published; `/source/<path>` is any module of ours, bundled. */
async function fromProject(url: string) {
  const [, place, ...rest] = url.split('/');
  if (place === 'ordinate') {
    built ??= bundle();
    return (await built).files.get(rest.join('/'));
  }
  if (place !== 'source') return BLANK_SITE[url];
  return (await build({ ...BASE_OPTIONS, entryPoints: [path.join(ROOT, ...rest)] })).outputFiles[0].text;
}

/** Serves a site on a free loopback port. `requests` lists the paths asked for. */
export async function serve({ isolated = false, csp, files = {}, folder }: SiteOptions = {}) {
  const headers = {
    'access-control-allow-origin': '*',
    ...(isolated && { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' }),
    ...(csp && { 'content-security-policy': csp }),
  };
  const find = (url: string) =>
    files[url] ?? (folder ? readFile(path.join(folder, url)).catch(() => undefined) : fromProject(url));

  const requests: string[] = [];
  const server = createServer(async (request, response) => {
    const url = new URL(request.url ?? '/', 'http://localhost').pathname.replace(/\/$/, '/index.html');
    requests.push(url);
    try {
      const body = await find(url);
      const type = TYPES[path.extname(url)] ?? 'application/octet-stream';
      response.writeHead(body === undefined ? 404 : 200, { ...headers, 'content-type': type }).end(body);
    } catch (error) {
      console.error(error);
      response.writeHead(500).end();
    }
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
