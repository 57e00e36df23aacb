import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ensureProgram, findOnPath, installWithApt } from './programs.js';

/** With no name look-ups, Firefox reaches the test's own server and nothing else. */
const PREFERENCES = {
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.shell.checkDefaultBrowser': false,
  'dom.max_script_run_time': 0,
};

/** Firefox has WebGPU on Linux behind these, and takes a software adapter only if it ignores its blocklist. */
const WEBGPU_PREFERENCES = {
  'dom.webgpu.enabled': true,
  'dom.webgpu.workers.enabled': true,
  'gfx.webgpu.ignore-blocklist': true,
};
const VULKAN_DRIVERS = '/usr/share/vulkan/icd.d';

const findFirefox = () => process.env.FIREFOX ?? findOnPath(['firefox-esr', 'firefox']);

export const ensureFirefox = () => ensureProgram('Firefox', findFirefox, [() => installWithApt('firefox-esr')]);

function findLavapipe() {
  const name = existsSync(VULKAN_DRIVERS) && readdirSync(VULKAN_DRIVERS).find((file) => file.startsWith('lvp_icd'));
  return process.env.LAVAPIPE ?? (name ? path.join(VULKAN_DRIVERS, name) : undefined);
}

/** The path of the manifest of lavapipe, Mesa's Vulkan driver for CPUs. */
export const ensureLavapipe = () =>
  ensureProgram('lavapipe', findLavapipe, [() => installWithApt('mesa-vulkan-drivers')]);

/** Opens a URL in headless Firefox, and gives the function that closes it. Playwright drives only its own builds. */
export function openInFirefox(url, { webgpu = false } = {}) {
  const profile = mkdtempSync(path.join(tmpdir(), 'ordinate-firefox-'));
  const lines = Object.entries({ ...PREFERENCES, ...(webgpu && WEBGPU_PREFERENCES) }).map(
    ([name, value]) => `user_pref("${name}", ${value});\n`,
  );
  writeFileSync(path.join(profile, 'user.js'), lines.join(''));
  const env = { ...process.env, ...(webgpu && { VK_ICD_FILENAMES: ensureLavapipe() }) };
  const firefox = spawn(ensureFirefox(), ['--headless', '--no-remote', '--profile', profile, url], {
    stdio: 'ignore',
    env,
  });
  const exited = once(firefox, 'exit');
  return async () => {
    firefox.kill();
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  };
}
