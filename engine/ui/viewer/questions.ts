import { acceptButton, ask } from '../base/dialog.ts';
import { h, setText } from '../base/dom.ts';

export const askToDiscard = (signal: AbortSignal): Promise<boolean> =>
  ask({
    title: 'Discard your changes?',
    content: [h('p', {}, 'They have not been saved, and opening other data replaces them.')],
    accept: acceptButton('Discard and open'),
    decline: 'Keep my changes',
    signal,
  });

/** Resolves to a name that is not `taken`, or on Cancel to the one that there was. */
export async function askForName(name: string, taken: readonly string[]): Promise<string> {
  const [accept, problem] = [acceptButton('Rename'), h('p', { class: 'problem', role: 'alert' })];
  const oninput = (): void => {
    const typed = input.value.trim();
    const isTaken = typed !== name && taken.includes(typed);
    setText(problem, isTaken ? 'Another item has this name.' : '');
    accept.disabled = isTaken || typed === '';
  };
  const onkeydown = (event: KeyboardEvent): void => {
    if (event.key !== 'Enter' || event.isComposing) return;
    // The key would otherwise go on to press the button that gets the focus back.
    event.preventDefault();
    accept.click();
  };
  const input = h('input', { 'aria-label': 'Name', value: name, autocomplete: 'off', oninput, onkeydown });
  const answer = ask({ title: `Rename ${name}`, content: [input, problem], accept });
  input.select();
  return (await answer) ? input.value.trim() : name;
}
