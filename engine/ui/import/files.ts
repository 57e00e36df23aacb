import { FormatError, LimitError, type Session, session } from '../../index.ts';
import { inspectTable, loadSession } from '../../io/index.ts';
import { ImportDialog, stemOf } from './dialog.ts';
import { plainly } from './messages.ts';
import { type Observations, readObservations } from './observations.ts';

/** How files that a user has chosen are read. */
export interface ImportOptions {
  /** Shows the dialog for every table, even one that can be read with no question. */
  review?: boolean;
  /** Stops the reading, and closes the dialog. */
  signal?: AbortSignal;
  /** Is given a sentence for the user, where a file is not laid out just as it stands. */
  onNote?: (note: string) => void;
}

/** Whether a failure is the file's, and so for the user to hear about. */
const isRefusal = (error: unknown): error is Error => error instanceof FormatError || error instanceof LimitError;

/** The session that some files hold, or `undefined` if the user cancels. */
export async function importFiles(files: readonly File[], options: ImportOptions): Promise<Session | undefined> {
  const [items, meta] = [new Map<string, unknown>(), {}];
  for (const file of files.filter(({ name }) => !name.startsWith('.'))) {
    const own = await importFile(file, options).catch((error) => {
      throw isRefusal(error) ? new FormatError(plainly(error.message), { cause: error }) : error;
    });
    if (!own) return undefined;
    Object.assign(meta, own.meta);
    addTo(items, own.items());
  }
  if (items.size === 0) throw new FormatError('These files hold no data.');
  return session(items, { meta });
}

/** An item whose name is taken gets a number. */
function addTo(items: Map<string, unknown>, more: Iterable<readonly [string, unknown]>): Map<string, unknown> {
  for (const [name, item] of more) {
    let free = name;
    for (let copy = 2; items.has(free); copy++) free = `${name} (${copy})`;
    items.set(free, item);
  }
  return items;
}

async function importFile(file: File, { review, signal, onNote }: ImportOptions): Promise<Session | undefined> {
  const load = (): Promise<Session> => loadSession(file, { signal });
  const first = review ? undefined : await load().catch(asRefusal);
  if (first && !(first instanceof Error)) return first;
  const observations = first && (await readObservations(file, signal).catch(asRefusal));
  if (observations && !(observations instanceof Error)) {
    onNote?.(noteOn(file, observations));
    return session(addTo(new Map([[stemOf(file), observations.numbers]]), observations.texts));
  }
  const inspection = await inspectTable(file, { signal }).catch(asRefusal);
  // No choice of columns helps with a file that is no table.
  if (inspection instanceof Error)
    return first ? Promise.reject(/no session/.test(first.message) ? inspection : first) : load();
  return new ImportDialog(file, inspection).ask(signal, first?.message);
}

function noteOn({ name }: File, { texts }: Observations): string {
  const columns = new Intl.ListFormat('en').format(texts.map(([column]) => `'${column}'`));
  const rest =
    texts.length === 1
      ? `The column ${columns} is an item of its own.`
      : `The columns ${columns} are items of their own.`;
  return `No labels tell the rows of ${name} apart, so they are numbered.${texts.length > 0 ? ` ${rest}` : ''}`;
}

function asRefusal(error: unknown): Error {
  if (isRefusal(error)) return error;
  throw error;
}
