import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../../scripts/build/bundle.js';
import { writeFiles } from '../../scripts/build/write.js';
import { run } from '../support/package.ts';

const NOT_IN_A_CLONE = /^(\.git|\.build-.*|node_modules|dist|site)$/;

/**
 * Packs the checkout into `folder`, and gives the tarball's path. Packing builds `dist` anew, which would pull it from
 * under another test file that is packing, so each packs a copy of its own.
 */
export async function packTarball(folder: string) {
  const copy = path.join(folder, 'checkout');
  copyAsClone(copy);
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  await run('npm', ['pack', '--pack-destination', folder], { cwd: copy });
  return path.join(folder, readdirSync(folder).find((name) => name.endsWith('.tgz')) as string);
}

/** Copies the checkout as it stands, with nothing installed or built. */
export function copyAsClone(folder: string) {
  cpSync(ROOT, folder, { recursive: true, filter: (file) => !NOT_IN_A_CLONE.test(path.relative(ROOT, file)) });
}

/** Commits the checkout to a new repository in `folder`, and gives its URL. */
export async function commitToRepository(folder: string) {
  copyAsClone(folder);
  const git = (...args: string[]) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], { cwd: folder });
  await git('init', '--quiet');
  await git('add', '--all');
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'The checkout');
  return `git+${pathToFileURL(folder)}`;
}

/** Makes an app in `folder` that depends on Ordinate from `origin`. */
export async function createApp(folder: string, origin: string) {
  cpSync(path.join(import.meta.dirname, 'app'), folder, { recursive: true });
  cpSync(path.join(ROOT, 'tests/support/sir.js'), path.join(folder, 'sir.js'));
  writeFiles(folder, [
    ['package.json', '{ "private": true, "type": "module" }'],
    ['index.html', '<!doctype html><script type="module" src="/page.js"></script>'],
  ]);
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', origin], { cwd: folder });
}
