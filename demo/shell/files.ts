/** How files come into a page. */
import { find } from './dom.ts';

/** Calls `open` with the files that are dropped anywhere on the page. */
export function onDrop(open: (files: File[]) => void): void {
  const listen = (type: 'dragover' | 'dragleave' | 'drop', then: (files: File[]) => void = () => {}): void =>
    addEventListener(
      type,
      (event) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        // It is caught on its way down, since a viewer or an editor would take the file for itself.
        event.stopPropagation();
        document.body.classList.toggle('dropping', type === 'dragover');
        then([...event.dataTransfer.files]);
      },
      { capture: true },
    );
  listen('dragover');
  listen('dragleave');
  listen('drop', open);
}

/** Makes a button ask for files through a hidden input, and calls `open` with them. */
export function onPick(button: string, input: string, open: (files: File[]) => void): void {
  const picker = find<HTMLInputElement>(input);
  find(button).addEventListener('click', () => picker.click());
  picker.addEventListener('change', () => {
    const files = [...(picker.files ?? [])];
    // Otherwise picking the same file again would be no change.
    picker.value = '';
    if (files.length > 0) open(files);
  });
}
