// Writes docs/reference from the doc comments of the package's entry points.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../build/bundle.js';
import { readEntries } from './entries.js';
import { pagesOf } from './pages.js';

const folder = path.join(ROOT, 'docs/reference');
const entries = readEntries();
const pages = pagesOf(entries);

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
for (const [name, text] of pages) writeFileSync(path.join(folder, name), text);
console.log(`Wrote ${entries.length} entries on ${pages.size} pages of docs/reference.`);

const bare = entries.filter(({ doc, kind }) => !doc && kind === 'value').map(({ title }) => title);
if (bare.length > 0) console.warn(`These have no doc comment: ${bare.join(', ')}`);
