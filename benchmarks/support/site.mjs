import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { build, loadConfigFromFile, preview } from 'vite';
import { manual } from '../../demo/docs/generator/plugin.js';

const inProject = (file) => path.join(import.meta.dirname, '../..', file);
const { config } = await loadConfigFromFile({ command: 'build', mode: 'production' }, inProject('vite.config.ts'));
const SETTINGS = { ...config, configFile: false, logLevel: 'error', plugins: [] };

/** Serves what `fill` puts in a temporary folder, on a loopback port. */
async function serve(fill, isolated) {
  const outDir = mkdtempSync(path.join(tmpdir(), 'ordinate-site-'));
  await fill(outDir);
  const headers = isolated ? config.preview.headers : {};
  const server = await preview({ ...SETTINGS, build: { outDir }, preview: { host: '127.0.0.1', port: 0, headers } });
  return {
    url: server.resolvedUrls.local[0],
    async close() {
      await server.close();
      rmSync(outDir, { recursive: true });
    },
  };
}

/** Builds and serves the demo, or only one page of it. */
export function serveDemo({ page, isolated = true } = {}) {
  const only = page && { rolldownOptions: { input: inProject(`demo/${page}/index.html`) } };
  const plugins = page ? [] : manual(inProject('.'));
  return serve((outDir) => build({ ...SETTINGS, plugins, build: { ...config.build, outDir, ...only } }), isolated);
}

/** Serves the built package beside a blank page. */
export const servePackage = () =>
  serve((folder) => {
    cpSync(inProject('dist'), folder, { recursive: true });
    writeFileSync(path.join(folder, 'index.html'), '<!doctype html>');
  }, true);

/** The report that the benchmark page exports. */
export async function exportedReport(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#export')]);
  return JSON.parse(readFileSync(await download.path(), 'utf8'));
}
