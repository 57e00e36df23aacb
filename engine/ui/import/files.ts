import { FormatError, LimitError, type Session, session } from '../../index.ts';
import { inspectTable, loadSession } from '../../io/index.ts';
import { ImportDialog } from './dialog.ts';
import { plainly } from './messages.ts';

/** How files that a user has chosen are read. */
export interface ImportOptions {
  /** Shows the dialog for every table, even one that can be read with no question. */
  review?: boolean;
  /** Stops the reading, and closes the dialog. */
  signal?: AbortSignal;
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
    for (const [name, item] of own.items()) {
      let free = name;
      for (let copy = 2; items.has(free); copy++) free = `${name} (${copy})`;
      items.set(free, item);
    }
  }
  if (items.size === 0) throw new FormatError('These files hold no data.');
  return session(items, { meta });
}

async function importFile(file: File, { review, signal }: ImportOptions): Promise<Session | undefined> {
  const load = (): Promise<Session> => loadSession(file, { signal });
  const first = review ? undefined : await load().catch(asRefusal);
  if (first && !(first instanceof Error)) return first;
  const inspection = await inspectTable(file, { signal }).catch(asRefusal);
  // No choice of columns helps with a file that is no table.
  if (inspection instanceof Error)
    return first ? Promise.reject(/no session/.test(first.message) ? inspection : first) : load();
  return new ImportDialog(file, inspection).ask(signal, first?.message);
}

function asRefusal(error: unknown): Error {
  if (isRefusal(error)) return error;
  throw error;
}
