/** What every page has round its `<main>`: the header, the gallery's tabs and the footer. */
import './console.ts';
import { element, find } from './dom.ts';
import { GALLERY, type Page, SECTIONS, siteRoot } from './pages.ts';
import { themeSwitch } from './theme.ts';

const root = siteRoot();
const [here] = location.pathname.slice(root.pathname.length).replace('index.html', '').split('/');
const isInGallery = GALLERY.some(({ folder }) => folder === here);

function navigation(name: string, pages: readonly Page[], current: string): HTMLElement {
  const links = pages.map(({ folder, title }) =>
    element(
      'a',
      { href: root.href + (folder && `${folder}/`), ariaCurrent: folder === current ? 'page' : null },
      title,
    ),
  );
  return element('nav', { className: name.toLowerCase(), ariaLabel: name }, ...links);
}

const main = find('main');
const skip = element('a', { className: 'skip', href: '#main' }, 'Skip to the content');
skip.addEventListener('click', (event) => {
  // Following the link would replace the playground's model, which is kept in the fragment.
  event.preventDefault();
  main.tabIndex = -1;
  main.focus();
});

main.before(
  element(
    'header',
    { className: 'masthead' },
    skip,
    element('a', { className: 'brand', href: root.href }, 'Ordinate'),
    navigation('Sections', SECTIONS, isInGallery ? '' : here),
    element('p', { className: 'note tagline' }, 'Labelled arrays and simulations, compiled to WebGPU and WebAssembly'),
    themeSwitch(),
  ),
);
main.after(
  element(
    'footer',
    {},
    element('span', {}, 'Ordinate is open source, under the MIT licence.'),
    element('span', {}, 'Everything here is computed in your browser.'),
  ),
);

if (isInGallery) main.prepend(navigation('Examples', GALLERY, here));
