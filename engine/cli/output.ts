import { accessSync, constants, createWriteStream, fstatSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { AbortError, ArgumentError, checkChoice, FormatError, listOf, quote } from '../errors/index.ts';
import { axis, type LabelledArray, type Session, stack } from '../index.ts';
import { saveSession, writeCsv } from '../io/index.ts';

/** With no ending, a path is a folder of CSV files. */
const ENDINGS = ['.csv', '.h5', '.hdf5', '.xlsx', ''];

const endingOf = (path: string): string => (path.endsWith('/') ? '' : extname(path).toLowerCase());

/** Finds out before a long run, not after it, that its results can't be written. */
export function checkDestination(path: string): void {
  checkChoice(`The ending of ${quote(path)}`, endingOf(path), ENDINGS);
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch {
    throw new ArgumentError(`The folder ${quote(dirname(path))} doesn't exist or can't be written to.`);
  }
}

/** Writes a run to a file or a folder, or without a path to standard output. */
export async function writeRun(run: Session, path: string | undefined, signal: AbortSignal): Promise<void> {
  if (path === undefined) return print(await writeCsv(tableOf(run), { signal }), signal);
  const ending = endingOf(path);
  if (ending === '.csv') await writeCsv(tableOf(run), { path, signal });
  else await saveSession(run, { path, signal, format: ending === '' ? 'csv' : ending === '.xlsx' ? 'xlsx' : 'h5' });
}

/** Writes to standard output, and rejects unless every byte got there. */
export function print(content: string | Uint8Array, signal: AbortSignal): Promise<void> {
  // On a file, `process.stdout` takes a short write for a whole one.
  const stream = fstatSync(1).isFile() ? createWriteStream('', { fd: 1, autoClose: false }) : process.stdout;
  return new Promise((resolve, reject) => {
    const fail = (cause: Error): void =>
      reject(new FormatError(`Standard output was cut short: ${cause.message}`, { cause }));
    const abort = (): void => reject(new AbortError('Standard output was cut short: the command was interrupted.'));
    if (signal.aborted) return abort();
    signal.addEventListener('abort', abort);
    stream.on('error', fail).write(content, (error) => (error ? fail(error) : resolve()));
  });
}

/** A run's histories side by side, along a last axis named `history`. */
function tableOf(run: Session): LabelledArray {
  const names = run.keys();
  const histories = names.map((name) => run.get(name) as LabelledArray);
  const [first] = histories;
  if (histories.length === 1 && first.ndim > 0) return first;
  if (
    !histories.every(
      (history) => String(history.axes.names) === String(first.axes.names) && history.size === first.size,
    )
  ) {
    throw new ArgumentError(
      `The histories ${listOf(names)} have different axes, so they don't fit in one CSV table. ` +
        'Choose with --record, or give --out a .h5 file or a folder.',
    );
  }
  return stack(histories, { axes: axis('history', names) });
}
