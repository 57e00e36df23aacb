import { acceptCompletion, autocompletion } from '@codemirror/autocomplete';
import {
  defaultKeymap,
  history,
  historyKeymap,
  isolateHistory,
  redo,
  redoDepth,
  undo,
  undoDepth,
} from '@codemirror/commands';
import { setDiagnostics } from '@codemirror/lint';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { find, show } from '../shell/dom.ts';
import { colours, complete } from './language.ts';
import { describePlace, type PlacedError } from './pieces.ts';

/** More mistakes than this are marked, but not listed. */
const MOST_LISTED = 4;

/** The page's CodeMirror, with its buttons for undo and redo and its list of mistakes. */
export class Editor {
  readonly #view = new EditorView({ parent: find('#editor') });
  readonly #extensions: Extension;

  constructor(onChange: () => void) {
    this.#extensions = [
      lineNumbers(),
      history(),
      colours,
      autocompletion({ override: [complete], icons: false }),
      // Tab leaves the editor unless it has a completion to take.
      keymap.of([{ key: 'Tab', run: acceptCompletion }, ...defaultKeymap, ...historyKeymap]),
      EditorState.languageData.of(() => [{ commentTokens: { line: '#' } }]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Equations', 'aria-describedby': 'problem' }),
      EditorView.updateListener.of(({ docChanged }) => {
        if (!docChanged) return;
        this.#showHistory();
        onChange();
      }),
    ];
    find('#undo').addEventListener('click', () => undo(this.#view));
    find('#redo').addEventListener('click', () => redo(this.#view));
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Starts afresh, with nothing to undo. */
  open(text: string): void {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
    this.#showHistory();
  }

  /** Replaces the whole text, as one step that can be undone. */
  replace(text: string): void {
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    this.#view.dispatch({ changes, selection: { anchor: 0 }, annotations: isolateHistory.of('full') });
  }

  focus(): void {
    this.#view.focus();
  }

  showMistakes(mistakes: readonly PlacedError[]): void {
    const { text } = this;
    const marks = mistakes.flatMap(({ span, message }) => {
      if (!span) return [];
      // What is missing has no width, so the mark takes in what comes before it.
      const from = span.start < span.end ? span.start : Math.max(0, span.start - 1);
      return [{ from, to: span.end, severity: 'error' as const, message }];
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
    this.#view.contentDOM.ariaInvalid = String(mistakes.length > 0);
    const lines = mistakes.map(({ span, message }) => (span ? `${describePlace(text, span)}. ${message}` : message));
    const more = lines.length > MOST_LISTED ? [`And ${lines.length - MOST_LISTED} more.`] : [];
    show({ problem: [...lines.slice(0, MOST_LISTED), ...more].join('\n') });
  }

  #showHistory(): void {
    find<HTMLButtonElement>('#undo').disabled = undoDepth(this.#view.state) === 0;
    find<HTMLButtonElement>('#redo').disabled = redoDepth(this.#view.state) === 0;
  }
}
