import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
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
};

const findFirefox = () => process.env.FIREFOX ?? findOnPath(['firefox-esr', 'firefox']);

export const ensureFirefox = () => ensureProgram('Firefox', findFirefox, [() => installWithApt('firefox-esr')]);

/** Opens a URL in headless Firefox, and gives the function that closes it. Playwright drives only its own builds. */
export function openInFirefox(url) {
  const profile = mkdtempSync(path.join(tmpdir(), 'ordinate-firefox-'));
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(path.join(profile, 'user.js'), lines.join(''));
  const firefox = spawn(ensureFirefox(), ['--headless', '--no-remote', '--profile', profile, url], { stdio: 'ignore' });
  const exited = once(firefox, 'exit');
  return async () => {
    firefox.kill();
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  };
}
