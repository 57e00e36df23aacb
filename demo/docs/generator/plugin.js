/** Puts the manual into the site under docs/. Vite treats its pages like the others, though they are never on disk. */
import path from 'node:path';
import { normalizePath } from 'vite';
import { generateManual } from './generate.js';

const TYPES = { '.js': 'text/javascript', '.json': 'application/json', '.png': 'image/png', '.svg': 'image/svg+xml' };

function building(project) {
  const folder = `${normalizePath(project)}/demo/docs/`;
  let manual;
  const pageAt = (id) => (id.startsWith(folder) ? manual.pages.get(id.slice(folder.length)) : undefined);
  return {
    name: 'ordinate:build-manual',
    apply: 'build',
    enforce: 'pre',
    async config() {
      manual = await generateManual(project);
      return { build: { rolldownOptions: { input: [...manual.pages.keys()].map((address) => folder + address) } } };
    },
    resolveId: (id) => (pageAt(id) === undefined ? undefined : id),
    load: pageAt,
    generateBundle() {
      for (const [address, source] of manual.files)
        this.emitFile({ type: 'asset', fileName: `docs/${address}`, source });
    },
  };
}

/** The manual is made when it is first asked for, and again after any change to it. */
function serving(project) {
  let manual;
  async function answer(server, url, response) {
    const address = decodeURI(url.split('?')[0]).replace(/\/$/, '/index.html').slice('/docs/'.length);
    manual ??= generateManual(project);
    const { pages, files } = await manual;
    const body = pages.has(address) ? await server.transformIndexHtml(url, pages.get(address)) : files.get(address);
    if (body === undefined) return false;
    const type = pages.has(address) ? 'text/html' : (TYPES[path.extname(address)] ?? 'application/octet-stream');
    response.writeHead(200, { ...server.config.server.headers, 'Content-Type': type }).end(body);
    return true;
  }
  return {
    name: 'ordinate:serve-manual',
    apply: (_, { command }) => command === 'serve' && process.env.VITEST === undefined,
    configureServer(server) {
      const sources = ['docs', 'README.md'].map((name) => path.join(project, name));
      server.watcher.add(sources).on('all', (_, file) => {
        if (!manual || !sources.some((source) => file.startsWith(source))) return;
        manual = undefined;
        server.ws.send({ type: 'full-reload', path: '*' });
      });
      server.middlewares.use(({ url }, response, next) => {
        if (!url.startsWith('/docs/')) return next();
        answer(server, url, response).then((isAnswered) => isAnswered || next(), next);
      });
    },
  };
}

export const manual = (project) => [building(project), serving(project)];
