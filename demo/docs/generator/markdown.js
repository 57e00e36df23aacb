/** What makes Markdown that was written to be read in the repository work as pages of the site. */
import path from 'node:path';
import { highlight } from 'sugar-high';
import { addressOf, linkBetween } from './contents.js';

const HIGHLIGHTED = new Set(['js', 'ts', 'tsx', 'json', 'html']);

/** The anchor that GitHub gives a heading, which the manual's links are written for. */
function anchorOf(heading, taken) {
  const slug = heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
  let anchor = slug;
  for (let count = 1; taken.has(anchor); count++) anchor = `${slug}-${count}`;
  taken.add(anchor);
  return anchor;
}

function addAnchors({ tokens }) {
  const taken = new Set();
  for (const [i, token] of tokens.entries()) {
    if (token.type !== 'heading_open') continue;
    const text = tokens[i + 1].children.map(({ content }) => content).join('');
    token.attrSet('id', anchorOf(text, taken));
  }
}

function redirectLinks({ tokens, env: { source } }) {
  const inline = tokens.flatMap(({ children }) => children ?? []);
  for (const [i, token] of inline.entries()) {
    const attribute = token.type === 'image' ? 'src' : 'href';
    const [, file, anchor] = /^([^#:]+)(#.*|)$/.exec(token.attrGet(attribute) ?? '') ?? [];
    if (!file) continue;
    const target = path.posix.join(source, '..', file);
    const address = addressOf(target);
    if (address) token.attrSet(attribute, linkBetween(addressOf(source), address) + anchor);
    else {
      // The site holds no source code, so a link to some becomes its path.
      Object.assign(token, { tag: 'span', attrs: [['title', `${target} in the repository`]] });
      inline.slice(i).find(({ type }) => type === 'link_close').tag = 'span';
    }
    if (token.type === 'image') token.attrSet('vite-ignore', '');
  }
}

/** A plugin for markdown-it. What may scroll sideways takes the focus, so that a keyboard can scroll it. */
export function forTheSite(markdown) {
  const { escapeHtml } = markdown.utils;
  markdown.core.ruler.push('anchors', addAnchors);
  markdown.core.ruler.push('links', redirectLinks);
  Object.assign(markdown.renderer.rules, {
    table_open: () => '<div class="scroller" tabindex="0"><table class="plain">',
    table_close: () => '</table></div>',
    fence(tokens, at) {
      const { info, content } = tokens[at];
      const write = HIGHLIGHTED.has(info) ? highlight : escapeHtml;
      return `<pre tabindex="0" data-language="${escapeHtml(info)}"><code>${write(content.trimEnd())}</code></pre>`;
    },
  });
}
