import '../shell/index.ts';
import { find } from '../shell/dom.ts';
import { offerSearch } from './search.ts';

// On a narrow screen the contents lie above the text, and start folded.
const wide = matchMedia('(width >= 56rem)');
const contents = find<HTMLDetailsElement>('#contents');
const fold = (): void => {
  contents.open = wide.matches;
};
wide.addEventListener('change', fold);
fold();
contents.scrollTop = find('#contents [aria-current]').offsetTop - contents.clientHeight / 2;

offerSearch();
