import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';

export const run = (command, ...args) => execFileSync(command, args, { stdio: ['ignore', 2, 2] });

export const isRoot = () => process.getuid?.() === 0;

/** The first of the named programs on PATH. */
export function findOnPath(names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
}

export function installWithApt(name) {
  if (!isRoot()) throw new Error('apt-get needs root');
  run('apt-get', 'update');
  run('env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', 'install', '--yes', '--no-install-recommends', name);
}

/** The path that `find` gives, after trying as many of the installers as it takes. */
export function ensureProgram(name, find, installers) {
  const failures = [];
  for (const install of [() => {}, ...installers]) {
    try {
      install();
      const found = find();
      if (found) return found;
    } catch (error) {
      failures.push(error.message);
    }
  }
  const reasons = failures.join('; ');
  throw new Error(`${name} could not be installed (${reasons}). Install it, or set ${name.toUpperCase()} to its path.`);
}
