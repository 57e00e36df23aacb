import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll, beforeAll } from 'vitest';
import { bundle, ROOT } from '../../scripts/build/bundle.js';
import { writeFiles } from '../../scripts/build/write.js';

export const run = promisify(execFile);

/** The environment without Vitest's marks, under which Vite would set itself up for tests. */
export function outsideVitest() {
  const { VITEST, NODE_ENV, ...env } = process.env;
  return env;
}

/** A folder outside the checkout, removed after the enclosing file or `describe`. */
export function useFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'ordinate-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder in whose `node_modules` a fresh build of the package lies. */
export function useInstalledPackage() {
  const folder = useFolder();
  beforeAll(async () => {
    const installed = path.join(folder, 'node_modules/ordinate');
    writeFiles(installed, [['package.json', readFileSync(path.join(ROOT, 'package.json'))]]);
    writeFiles(path.join(installed, 'dist'), (await bundle({ sourceMaps: true })).files);
  });
  return folder;
}

/** Runs a module's source in a Node of its own, which must exit by itself, and gives what it printed. */
export async function runModule(folder: string, source: string, flags: string[] = []) {
  writeFiles(folder, [['main.mjs', source]]);
  const env = { ...process.env, FORCE_COLOR: '0' };
  return (await run(process.execPath, [...flags, 'main.mjs'], { cwd: folder, env, timeout: 240_000 })).stdout;
}

/** Vite runs one build of a project at a time, so this waits for that of another test file to end. */
export async function buildDemo(folder: string): Promise<void> {
  try {
    await run('npm', ['run', 'build:demo', '--', '--outDir', folder], { cwd: ROOT, env: outsideVitest() });
  } catch (error) {
    if (!error.stderr?.includes('another Vite build process')) throw error;
    await setTimeout(3000);
    await buildDemo(folder);
  }
}
