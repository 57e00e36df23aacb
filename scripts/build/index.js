/** Builds `dist`. It is put together beside the old one and swapped in, so that no reader sees half a build. */

import { existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { bundle, ENTRIES, ROOT } from './bundle.js';
import { declarations } from './declarations.js';
import { licenceNotices } from './licences.js';
import { writeFiles } from './write.js';

const { cli: _cli, ...importable } = ENTRIES;
const { files, sources } = await bundle({ sourceMaps: true });
const types = declarations(Object.values(importable));

const dist = path.join(ROOT, 'dist');
const scratch = mkdtempSync(path.join(ROOT, '.build-'));
try {
  writeFiles(path.join(scratch, 'new'), [...files, ...types, ['THIRD-PARTY-NOTICES.md', licenceNotices(sources)]]);
  if (existsSync(dist)) renameSync(dist, path.join(scratch, 'old'));
  renameSync(path.join(scratch, 'new'), dist);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
