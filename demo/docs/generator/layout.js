/** The page round a chapter's text. Titles are HTML that markdown-it has escaped. */
import { chaptersOf, linkBetween } from './contents.js';

const headingsOf = (html, level) =>
  [...html.matchAll(new RegExp(`<h${level} id="([^"]*)">(.*?)</h${level}>`, 'g'))].map(([, anchor, text]) => ({
    anchor,
    title: text.replace(/<[^>]*>/g, ''),
  }));

export const titleOf = (html, address) =>
  address === 'index.html' ? 'Overview' : (headingsOf(html, 1)[0]?.title ?? address);

const list = (links) => `<ul>${links.map((link) => `<li>${link}</li>`).join('')}</ul>`;

/** `page` and each of `pages` have an `address`, a `title` and their `html`. */
export function layout(page, pages) {
  const to = (address) => linkBetween(page.address, address);
  const link = ({ address, title }, attributes = '') => `<a href="${to(address)}"${attributes}>${title}</a>`;
  const chapters = chaptersOf(pages);
  const contents = chapters.map(
    ({ title, pages }) =>
      `<h2>${title}</h2>${list(pages.map((each) => link(each, each === page ? ' aria-current="page"' : '')))}`,
  );
  const inOrder = chapters.flatMap(({ pages }) => pages);
  const neighbours = Object.entries({ prev: -1, next: 1 }).map(([rel, offset]) => {
    const neighbour = inOrder[inOrder.indexOf(page) + offset];
    return neighbour ? link(neighbour, ` rel="${rel}"`) : '';
  });
  const sections = headingsOf(page.html, 2).map(({ anchor, title }) => `<a href="#${anchor}">${title}</a>`);
  const outline = `<nav class="outline" aria-label="On this page"><h2>On this page</h2>${list(sections)}</nav>`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>${page.title} · Ordinate</title>
    <link rel="icon" href="/shell/icon.svg" />
    <link rel="stylesheet" href="/shell/style.css" />
    <link rel="stylesheet" href="/docs/docs.css" />
    <script type="module" src="/docs/main.ts"></script>
  </head>
  <body>
    <main id="main" class="manual">
      <div class="sidebar">
        <search>
          <input type="search" id="search" aria-label="Search the manual" placeholder="Search" autocomplete="off" />
          <div class="card" id="findings" hidden><p class="note" role="status"></p><ol></ol></div>
        </search>
        <details id="contents" open>
          <summary>Contents</summary>
          <nav class="chapters" aria-label="Manual">${contents.join('')}</nav>
        </details>
      </div>
      <div class="stack">
        <article class="prose" data-pagefind-body>${page.html}</article>
        <nav class="neighbours" aria-label="Previous and next page">${neighbours.join('')}</nav>
      </div>
      ${sections.length > 1 ? outline : ''}
    </main>
  </body>
</html>`;
}
