/** Makes the manual's pages with Eleventy and their search index with Pagefind, in memory. */
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { addressOf } from './contents.js';
import { layout, titleOf } from './layout.js';
import { forTheSite } from './markdown.js';

/** The list of every name would be found by every search. */
const UNSEARCHED = 'reference/index.html';

async function renderPages(project) {
  const { default: Eleventy } = await import('@11ty/eleventy');
  const folder = path.join(project, 'docs');
  const sourceOf = (file) => path.posix.join('docs', ...path.relative(folder, file).split(path.sep));
  const eleventy = new Eleventy(path.relative('.', folder), undefined, {
    configPath: false,
    quietMode: true,
    config(config) {
      // Braces in the manual are code, not templates.
      config.addGlobalData('templateEngineOverride', 'md');
      config.setTemplateFormats('md');
      config.amendLibrary('md', (markdown) => markdown.use(forTheSite));
      config.addTemplate('index.md', readFileSync(path.join(project, 'README.md'), 'utf8'), { isReadme: true });
      config.addGlobalData('eleventyComputed', {
        source: ({ isReadme, page }) => (isReadme ? 'README.md' : sourceOf(page.inputPath)),
        permalink: ({ isReadme, page }) => addressOf(isReadme ? 'README.md' : sourceOf(page.inputPath)),
      });
    },
  });
  return (await eleventy.toJSON()).map(({ url, content: html }) => {
    const address = url.replace(/\/$/, '/index.html').slice(1);
    return { address, html, title: titleOf(html, address) };
  });
}

async function searchIndex(pages) {
  const pagefind = await import('pagefind');
  const checked = ({ errors, ...result }) => {
    if (errors.length > 0) throw new Error(`The manual could not be indexed. ${errors.join(' ')}`);
    return result;
  };
  try {
    const { index } = checked(await pagefind.createIndex({ keepIndexUrl: true }));
    for (const [url, content] of pages) if (url !== UNSEARCHED) checked(await index.addHTMLFile({ url, content }));
    const { files } = checked(await index.getFiles());
    // The page has its own search box, and needs none of Pagefind's.
    const needed = files.filter(({ path }) => !/-(ui|highlight)\./.test(path));
    return needed.map(({ path, content }) => [`search/${path.replaceAll('\\', '/')}`, content]);
  } finally {
    await pagefind.close();
  }
}

function images(project) {
  const folder = path.join(project, 'docs/images');
  return readdirSync(folder).map((name) => [`images/${name}`, readFileSync(path.join(folder, name))]);
}

/** The manual's `pages` of HTML and its other `files`, each by its address within the site's docs/. */
export async function generateManual(project) {
  const rendered = await renderPages(project);
  const pages = new Map(rendered.map((page) => [page.address, layout(page, rendered)]));
  return { pages, files: new Map([...images(project), ...(await searchIndex(pages))]) };
}
