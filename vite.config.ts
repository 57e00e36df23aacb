import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { manual } from './demo/docs/generator/plugin.js';
import { bundledWorker } from './tests/support/worker-plugin.js';

const inProject = (file: string): string => path.join(import.meta.dirname, file);

/** Cross-origin isolation, which lets the `wasm` backend share memory between threads. */
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

export default defineConfig(({ mode }) => ({
  root: inProject('demo'),
  base: './',
  resolve: {
    alias: {
      'ordinate/io': inProject('engine/io/index.ts'),
      'ordinate/ui': inProject('engine/ui/index.ts'),
      ordinate: inProject('engine/index.ts'),
    },
  },
  plugins: [bundledWorker(), manual(inProject('.'))],
  // The scan for dependencies doesn't follow workers, and one that is found late reloads the page.
  optimizeDeps: {
    entries: ['**/*.html', 'benchmark/libraries/*.ts'],
    include: ['gpu.js/src/backend/web-gl2/kernel.js'],
  },
  worker: { format: 'es' },
  server: { headers },
  preview: { headers },
  build: { outDir: inProject('site'), emptyOutDir: true, rolldownOptions: { input: demoPages() } },
  test: {
    root: inProject('.'),
    include: [mode === 'slow' ? 'tests/**/*.slow.ts' : 'tests/**/*.test.ts'],
    testTimeout: mode === 'slow' ? 300_000 : 60_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    env: { ORDINATE_VERIFY: '1' },
  },
}));

function demoPages(): string[] {
  const demo = inProject('demo');
  const names = existsSync(demo) ? readdirSync(demo, { recursive: true, encoding: 'utf8' }) : [];
  return names.filter((name) => name.endsWith('.html')).map((name) => path.join(demo, name));
}
