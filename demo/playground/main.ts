import '../shell/index.ts';
import { type SimulationElement, simulate } from 'ordinate/ui';
import { element, find, messageOf, show } from '../shell/dom.ts';
import { copyButton } from '../shell/source.ts';
import { build } from './build.ts';
import { describePlace, paint } from './editor.ts';
import { EXAMPLES } from './examples.ts';
import { fragmentOf, textIn } from './link.ts';
import { type Equations, PlacedError, parse } from './parse.ts';
import { concernAbout, concernAboutText } from './size.ts';

const TYPING_PAUSE_MS = 300;
/** Long enough to watch a run, and short enough to try the next idea. */
const RUN_SECONDS = 2;

const editor = find<HTMLTextAreaElement>('#equations');
const examples = find<HTMLSelectElement>('#examples');
const stage = find('#stage');
/** False for a model that came in a link, even after edits, until the reader agrees to run it. */
let isTrusted = true;
let typing: ReturnType<typeof setTimeout> | undefined;

function start(equations: Equations): void {
  const { time, params, histories, plots } = equations;
  const groups = plots.length > 0 ? plots.map((names) => names.map(({ text }) => text)) : [[...histories.keys()]];
  const model = build(equations);
  const settings = {
    sliders: Object.fromEntries([...params].map(([name, { range }]) => [name, { ...range }])),
    plots: groups.map((names) => ({ histories: names, height: groups.length > 1 ? 200 : 360 })),
    maxRate: (time.stop - time.start) / time.step / RUN_SECONDS,
  };
  // Keeping the element keeps the reader's choice of backend.
  const shown = stage.querySelector<SimulationElement>('ordinate-simulation');
  if (shown) Object.assign(shown, { model: undefined }, settings, { model });
  else stage.replaceChildren(simulate(model, { ...settings, target: null, autoplay: true, backends: true }));
}

/** Runs the editor's text, asks whether to, or shows its fault. After a fault, the last good model stays on. */
function run(): void {
  const text = editor.value;
  try {
    const concern = isTrusted ? undefined : (concernAboutText(text) ?? concernAbout(parse(text)));
    find('#consent').hidden = !concern;
    show({ concern: concern ?? '' });
    if (concern) stage.replaceChildren();
    else start(parse(text));
    showFault();
  } catch (error) {
    showFault(error);
  }
}

function showFault(error?: unknown): void {
  const span = error instanceof PlacedError ? error.span : undefined;
  const place = span ? `${describePlace(editor.value, span)}. ` : '';
  show({ problem: error ? place + messageOf(error) : '' });
  editor.ariaInvalid = String(Boolean(error));
  paint(editor.value, span);
}

function open(text: string, trusted: boolean): void {
  clearTimeout(typing);
  examples.value = Object.keys(EXAMPLES).find((name) => EXAMPLES[name] === text) ?? '';
  editor.value = text;
  isTrusted = trusted;
  run();
}

function openLink(): void {
  try {
    const text = textIn(location.hash);
    open(text ?? Object.values(EXAMPLES)[0], text === undefined);
  } catch (error) {
    showFault(error);
  }
}

/** Puts the editor's text in the page's address, and gives that. */
function updateLink(): string {
  history.replaceState(null, '', fragmentOf(editor.value));
  return location.href;
}

editor.addEventListener('input', () => {
  paint(editor.value);
  examples.value = '';
  clearTimeout(typing);
  typing = setTimeout(() => {
    updateLink();
    run();
  }, TYPING_PAUSE_MS);
});
examples.append(...Object.keys(EXAMPLES).map((name) => element('option', {}, name)));
examples.addEventListener('change', () => {
  open(EXAMPLES[examples.value], true);
  updateLink();
});
find('#actions').append(Object.assign(copyButton('Copy link', updateLink), { className: 'primary' }));
find('#run').addEventListener('click', () => {
  open(editor.value, true);
  editor.focus({ preventScroll: true });
});
addEventListener('hashchange', openLink);
openLink();
