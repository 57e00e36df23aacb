import type { Counters } from '../backends/backend.ts';
import { connected, pastCounts } from './client/connection.ts';
import { flushReleases } from './client/residency.ts';
import { changeSettings, type Settings, settings } from './settings.ts';

/** Sets defaults for all later calls. Settings left out stay as they are, and `undefined` restores one. */
export function configure(changes: Partial<Settings>): void {
  const { worker } = settings;
  changeSettings(changes);
  if (settings.worker !== worker) connected()?.close('configure replaced it');
}

/** Running totals of what the backends have done, and the bytes that they hold now. Starts no worker. */
export async function stats(): Promise<Counters> {
  flushReleases();
  const connection = connected();
  return connection ? connection.stats().catch(pastCounts) : pastCounts();
}
