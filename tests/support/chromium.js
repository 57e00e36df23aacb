import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { chromium } from 'playwright';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];

/** The first of the named programs on PATH. */
export function findOnPath(names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
}

function findChromium() {
  const playwrights = chromium.executablePath();
  return process.env.CHROMIUM ?? findOnPath(NAMES) ?? (existsSync(playwrights) ? playwrights : undefined);
}

const run = (command, ...args) => execFileSync(command, args, { stdio: ['ignore', 2, 2] });
const isRoot = () => process.getuid?.() === 0;

function installWithApt() {
  if (!isRoot()) throw new Error('apt-get needs root');
  run('apt-get', 'update');
  run('apt-get', 'install', '--yes', '--no-install-recommends', 'chromium');
}

function installWithPlaywright() {
  const cli = path.join(path.dirname(createRequire(import.meta.url).resolve('playwright/package.json')), 'cli.js');
  run(process.execPath, cli, 'install', 'chromium', '--no-shell', ...(isRoot() ? ['--with-deps'] : []));
}

/** The path of Chromium: the one in CHROMIUM, on PATH, or installed now. */
export function ensureChromium() {
  const failures = [];
  for (const install of [() => {}, installWithApt, installWithPlaywright]) {
    try {
      install();
      const found = findChromium();
      if (found) return found;
    } catch (error) {
      failures.push(error.message);
    }
  }
  throw new Error(`Chromium could not be installed (${failures.join('; ')}). Install it, or set CHROMIUM to its path.`);
}

/** Starts headless Chromium. Without `webgpu` it gives no adapter. */
export function launch({ webgpu = true, args = [] } = {}) {
  const gpu = webgpu ? ['--enable-unsafe-webgpu'] : ['--disable-gpu'];
  return chromium.launch({
    executablePath: ensureChromium(),
    args: [...QUIET, ...gpu, '--enable-unsafe-swiftshader', ...args],
  });
}
