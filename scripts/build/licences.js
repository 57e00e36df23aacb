import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from './bundle.js';

const PACKAGE_FOLDER = /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//;
const NOTICE_FILE = /^(licen[cs]e|copying|notice)/i;

/** The notices of every library that has a file among `sources`. */
export function licenceNotices(sources) {
  const folders = new Set(sources.flatMap((source) => PACKAGE_FOLDER.exec(source)?.[1] ?? []));
  const notices = [...folders].sort().map((folder) => noticeOf(path.resolve(ROOT, folder)));
  return ['# Libraries bundled in Ordinate\n', ...notices].join('\n');
}

function noticeOf(folder) {
  const read = (name) => readFileSync(path.join(folder, name), 'utf8').trim();
  const { name, version, license, author } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder)
    .filter((file) => NOTICE_FILE.test(file))
    .map(read);
  const body = texts.join('\n\n') || `By ${author?.name ?? author ?? `the authors of ${name}`}, under ${license}.`;
  return `## ${name} ${version} (${license})\n\n\`\`\`\`text\n${body}\n\`\`\`\`\n`;
}
