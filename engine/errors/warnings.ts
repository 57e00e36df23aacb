import { ArgumentError, type OrdinateError } from './errors.ts';

export const WARNING_MODES = ['warn', 'throw', 'off'] as const;

/** What becomes of a warning: it is printed once, thrown as an error, or dropped. */
export type WarningMode = (typeof WARNING_MODES)[number];

/** A loop that warns of something new in each pass must not fill the console, or memory. */
const MOST_PRINTED = 100;

let mode: WarningMode = 'warn';
const printed = new Set<string>();

/** For `configure`. Warnings that were printed before may then be printed again. */
export function setWarningMode(next: WarningMode): void {
  mode = next;
  printed.clear();
}

export const warningMode = (): WarningMode => mode;

/** Tells of a result that is defined but nearly always a mistake. `message` gives the cause and the cure. */
export function warn(message: string, Kind: typeof OrdinateError = ArgumentError): void {
  if (mode === 'throw') throw new Kind(message);
  if (mode === 'off' || printed.has(message) || printed.size >= MOST_PRINTED) return;
  printed.add(message);
  console.warn(`Ordinate: ${message}`);
}
