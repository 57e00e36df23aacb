import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle, ENTRIES, WORKER_IN_SOURCE } from '../../scripts/build/bundle.js';
import { writeFiles } from '../../scripts/build/write.js';

/** Tests run from source, and Node can't start a worker from TypeScript. This gives each run a bundled one. */
export function bundledWorker() {
  let url;
  return {
    name: 'ordinate:bundled-worker',
    apply: () => process.env.VITEST !== undefined,
    enforce: 'pre',
    async transform(code, id) {
      if (!id.endsWith('runtime/client/threads.ts')) return undefined;
      // While the worker doesn't build, the engine runs on the calling thread and only the worker's own tests fail.
      url ??= writeWorker().catch((error) => console.warn(`The worker could not be bundled. ${error.message}`));
      return { code: code.replaceAll(WORKER_IN_SOURCE, (await url) ?? 'file:///no-worker.js'), map: null };
    },
  };
}

async function writeWorker() {
  const { files } = await bundle({ entries: { worker: ENTRIES.worker }, minify: false });
  const folder = mkdtempSync(path.join(tmpdir(), 'ordinate-worker-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, [...files, ['package.json', '{ "type": "module" }']]);
  return pathToFileURL(path.join(folder, 'worker.js')).href;
}
