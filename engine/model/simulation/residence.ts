import type { DataNode, Node } from '../../graph/index.ts';
import { dispose } from '../../runtime/index.ts';
import type { Track } from './track.ts';

const CHECKPOINT_MS = 2000;

/** A stretch of steps that can be taken again, with the params and seed that it had. */
export interface Redo {
  /** The histories whose windows it left on the device. */
  readonly names: readonly string[];
  /** Those windows, given the ones that it found there. */
  windowsAfter(before: ReadonlyMap<string, DataNode>): Node[];
}

/** Looks after the windows that a `resident` simulation leaves on the device between checkpoints. */
export class Residence {
  /** The stretches since the windows were last on the host. */
  journal: Redo[] = [];
  /** After the device was lost, the windows that have been computed again so far. */
  recovered: Map<string, DataNode> | undefined;
  readonly #tracks: ReadonlyMap<string, Track>;
  /** Each history's window before the present one, which a drawing may still be reading. */
  readonly #retired = new Map<string, DataNode>();
  #dueAt = 0;

  constructor(tracks: ReadonlyMap<string, Track>) {
    this.#tracks = tracks;
  }

  /** The names and tracks of the histories whose windows are on the device alone. */
  get away(): [string, Track][] {
    return [...this.#tracks].filter(([, track]) => track.isAway);
  }

  get isDue(): boolean {
    return Date.now() >= this.#dueAt;
  }

  /** Call before the stretch's windows are taken in. */
  note(stretch: Redo): void {
    if (this.away.length === 0) this.journal = [];
    this.journal.push(stretch);
  }

  /** Notes that everything is on the host now. */
  checkpointed(): void {
    this.#dueAt = Date.now() + CHECKPOINT_MS;
    this.journal = [];
    this.recovered = undefined;
  }

  /** Call before a track's window is replaced. */
  retire(name: string): void {
    const [track, older] = [this.#tracks.get(name), this.#retired.get(name)];
    if (!track?.isAway) return;
    if (older) dispose(older);
    this.#retired.set(name, track.window);
  }
}
