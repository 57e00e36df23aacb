/** Installs the dependencies if any is missing or not the locked version, so that a fresh clone needs no set-up. */

import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

const root = path.resolve(import.meta.dirname, '..');

function readJson(...parts) {
  const file = path.join(root, ...parts);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

const { packages } = readJson('package-lock.json');
const isInstalled = (name) =>
  readJson('node_modules', name, 'package.json')?.version === packages[`node_modules/${name}`].version;

if (!Object.keys(packages[''].devDependencies).every(isInstalled)) {
  execSync('npm install --include=dev --no-audit --no-fund', { cwd: root, stdio: 'inherit' });
}
