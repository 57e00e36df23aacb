import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { chromium } from 'playwright';
import { ensureProgram, findOnPath, installWithApt, isRoot, run } from './programs.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];

function findChromium() {
  const playwrights = chromium.executablePath();
  return process.env.CHROMIUM ?? findOnPath(NAMES) ?? (existsSync(playwrights) ? playwrights : undefined);
}

function installWithPlaywright() {
  const cli = path.join(path.dirname(createRequire(import.meta.url).resolve('playwright/package.json')), 'cli.js');
  run(process.execPath, cli, 'install', 'chromium', '--no-shell', ...(isRoot() ? ['--with-deps'] : []));
}

/** The path of Chromium: the one in CHROMIUM, on PATH, or installed now. */
export const ensureChromium = () =>
  ensureProgram('Chromium', findChromium, [() => installWithApt('chromium'), installWithPlaywright]);

/** With these Chromium composites on SwiftShader's Vulkan, which a WebGPU canvas needs. */
export const WEBGPU_CANVAS_ARGS = [
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
];

/** Starts headless Chromium. Without `webgpu` it gives no adapter. */
export function launch({ webgpu = true, args = [] } = {}) {
  const gpu = webgpu ? ['--enable-unsafe-webgpu'] : ['--disable-gpu'];
  return chromium.launch({
    executablePath: ensureChromium(),
    args: [...QUIET, ...gpu, '--enable-unsafe-swiftshader', ...args],
  });
}
