import '../shell/index.ts';
import { element, find, messageOf, show } from '../shell/dom.ts';
import { onDrop, onPick } from '../shell/files.ts';
import { copyButton } from '../shell/source.ts';
import { build } from './build.ts';
import { Editor } from './editor.ts';
import { embedCode } from './embed.ts';
import { EXAMPLES } from './examples.ts';
import { fragmentOf, isSeed, sharedIn, type Values } from './link.ts';
import { mistakesIn, placed } from './mistakes.ts';
import { type Equations, parse } from './parse.ts';
import { PlacedError } from './pieces.ts';
import { sceneOfSbml } from './sbml.ts';
import { concernAbout, concernAboutText } from './size.ts';
import { SliderPlaces } from './sliders.ts';
import { optionsOf, play, type Scene, shownSimulation } from './stage.ts';

const PAUSE_MS = 300;

const examples = find<HTMLSelectElement>('#examples');
const seedField = find<HTMLInputElement>('#seed');
const stopField = find<HTMLInputElement>('#stop');
const stage = find('#stage');
const linkButton = Object.assign(copyButton('Copy link', presentLink), { className: 'primary' });
const embedButton = copyButton('Copy as embed code', () =>
  running ? embedCode(running.scene, movedSliders(running.scene), optionsOf(running.scene, seed)) : '',
);

const newSeed = (): number => Math.floor(1e6 * Math.random());
const places = new SliderPlaces();
let seed = newSeed();
/** What is on the stage. After a mistake, that is still the last good model. A file has no `source`. */
let running: { scene: Scene; source?: { text: string; equations: Equations } } | undefined;
/** The SBML file that stands in for the editor, and a count by which a slow file gives way to a later one. */
let file: File | undefined;
let fileReads = 0;
/** False for a model that came in a link, even after edits, until the reader agrees to run it. */
let isTrusted = true;
/** The sliders that came with a link or an example, until its text is read. */
let givenSliders: Values | undefined;
/** Whether the mistake on show is one of the run, which a slider may mend. */
let hasRunFailed = false;
let typing: ReturnType<typeof setTimeout> | undefined;
let sliding: ReturnType<typeof setTimeout> | undefined;

const editor = new Editor(() => {
  clearTimeout(typing);
  typing = setTimeout(runAndLink, PAUSE_MS);
});

/** Runs the editor's text, asks whether to, or shows its mistakes. */
function run(): void {
  clearTimeout(typing);
  const { text } = editor;
  examples.value = Object.keys(EXAMPLES).find((name) => EXAMPLES[name] === text) ?? '';
  hasRunFailed = false;
  if (!isTrusted && holdBack(concernAboutText(text))) return;
  const equations = parse(text);
  if (givenSliders) places.put(equations.params, givenSliders);
  givenSliders = undefined;
  if (holdBack(isTrusted ? undefined : concernAbout(equations, places.moved(equations)))) return;
  const mistakes = mistakesIn(equations);
  try {
    if (mistakes.length === 0) start(build(equations), { text, equations });
    editor.showMistakes(mistakes);
  } catch (error) {
    editor.showMistakes([placed(error, equations)]);
  }
}

function runAndLink(): void {
  run();
  updateLink();
}

/** Shows why a shared model waits for the reader, and tells whether it does. */
function holdBack(concern: string | undefined): boolean {
  find('#consent').hidden = !concern;
  show({ concern: concern ?? '' });
  if (!concern) return false;
  clearStage();
  editor.showMistakes([]);
  return true;
}

function clearStage(): void {
  running = undefined;
  stage.replaceChildren();
  embedButton.disabled = true;
  find('#chance').hidden = true;
}

function start(scene: Scene, source?: { text: string; equations: Equations }): void {
  const kept = file && running && !running.source ? movedSliders(running.scene) : {};
  running = { scene, source };
  embedButton.disabled = false;
  find('#chance').hidden = !scene.isRandom;
  seedField.value = String(seed);
  play(scene, source ? places.moved(source.equations) : kept, seed);
}

function movedSliders({ model }: Scene): Values {
  const params = Object.entries(shownSimulation()?.params ?? {});
  return Object.fromEntries(
    params.filter(([name, value]) => typeof value === 'number' && value !== model.params[name]),
  ) as Values;
}

/** Puts the editor's text, the sliders and the seed in the page's address, and gives that. */
function updateLink(): string {
  const { text } = editor;
  const shared = {
    text,
    sliders: givenSliders ?? places.moved(parse(text)),
    seed: running?.scene.isRandom ? seed : undefined,
  };
  history.replaceState(null, '', fragmentOf(shared));
  return location.href;
}

/** A busy simulation tells of a moved slider only once it has taken it, which may be after the link is copied. */
function presentLink(): string {
  if (running?.source) places.put(running.source.equations.params, movedSliders(running.scene));
  return updateLink();
}

function openLink(): void {
  useFile(undefined);
  try {
    const shared = sharedIn(location.hash);
    editor.open(shared?.text ?? Object.values(EXAMPLES)[0]);
    isTrusted = !shared;
    seed = shared?.seed ?? seed;
    givenSliders = shared && (shared.sliders ?? {});
    run();
  } catch (error) {
    editor.open('');
    clearStage();
    editor.showMistakes([new PlacedError(messageOf(error))]);
  }
}

function useFile(next: File | undefined): void {
  file = next;
  fileReads++;
  for (const part of document.querySelectorAll<HTMLElement>('[data-for]'))
    part.hidden = part.dataset.for !== (file ? 'file' : 'text');
  linkButton.hidden = file !== undefined;
}

/** A file that can't be read changes nothing. */
async function openFile(next: File | undefined): Promise<void> {
  if (!next) return;
  const turn = ++fileReads;
  try {
    if (!(stopField.valueAsNumber > 0)) throw new RangeError('The time to run until must be more than 0.');
    const scene = await sceneOfSbml(next, stopField.valueAsNumber);
    if (turn !== fileReads) return;
    clearTimeout(typing);
    if (next !== file) running = undefined;
    useFile(next);
    holdBack(undefined);
    editor.showMistakes([]);
    examples.value = '';
    show({ 'file-name': next.name });
    start(scene);
  } catch (error) {
    if (turn === fileReads) show({ problem: `${next.name}: ${messageOf(error)}` });
  }
}

function reseed(next: number): void {
  if (isSeed(next)) seed = next;
  if (running) start(running.scene, running.source);
  updateLink();
}

stage.addEventListener('ordinate-params', ({ detail }) => {
  if (hasRunFailed) editor.showMistakes([]);
  hasRunFailed = false;
  if (!running?.source) return;
  places.put(running.source.equations.params, detail);
  // Browsers limit how often an address may change.
  clearTimeout(sliding);
  sliding = setTimeout(updateLink, PAUSE_MS);
});
stage.addEventListener('ordinate-error', ({ detail: error }) => {
  const source = running?.source;
  // Its place is in the text that runs, which may have been edited since.
  if (source && source.text !== editor.text) return;
  hasRunFailed = true;
  editor.showMistakes([source ? placed(error, source.equations) : new PlacedError(messageOf(error))]);
});

examples.append(...Object.keys(EXAMPLES).map((name) => element('option', {}, name)));
examples.addEventListener('change', () => {
  const text = EXAMPLES[examples.value];
  useFile(undefined);
  givenSliders = {};
  editor.replace(text);
  runAndLink();
});
find('#sharing').append(embedButton, linkButton);
find('#run').addEventListener('click', () => {
  isTrusted = true;
  run();
  editor.focus();
});
seedField.addEventListener('change', () => reseed(seedField.valueAsNumber));
find('#reseed').addEventListener('click', () => reseed(newSeed()));

onPick('#open', '#picker', ([first]) => openFile(first));
onDrop(([first]) => openFile(first));
stopField.addEventListener('change', () => openFile(file));
find('#close').addEventListener('click', () => {
  useFile(undefined);
  clearStage();
  run();
  editor.focus();
});

addEventListener('hashchange', openLink);
openLink();
