import type { DataNode } from '../../graph/index.ts';
import { dispose } from '../../runtime/index.ts';
import type { Track } from './track.ts';

const CHECKPOINT_MS = 2000;

/** Looks after the windows that a `resident` simulation leaves on the device between checkpoints. */
export class Residence {
  readonly #tracks: ReadonlyMap<string, Track>;
  /** Each history's window before the present one, which a drawing may still be reading. */
  readonly #retired = new Map<string, DataNode>();
  #dueAt = 0;

  constructor(tracks: ReadonlyMap<string, Track>) {
    this.#tracks = tracks;
  }

  /** The names and tracks of the histories whose windows are on the device alone. */
  get away(): [string, Track][] {
    return [...this.#tracks].filter(([, track]) => track.checkpoint);
  }

  get isDue(): boolean {
    return Date.now() >= this.#dueAt;
  }

  /** Asks for a checkpoint before the next step. Steps that are computed again must have the params that they had. */
  checkpointSoon(): void {
    this.#dueAt = 0;
  }

  /** Notes that everything is on the host now. */
  checkpointed(): void {
    this.#dueAt = Date.now() + CHECKPOINT_MS;
  }

  /** Call before a track's window is replaced. */
  retire(name: string): void {
    const [track, older] = [this.#tracks.get(name), this.#retired.get(name)];
    if (!track?.checkpoint) return;
    if (older) dispose(older);
    this.#retired.set(name, track.window);
  }
}
