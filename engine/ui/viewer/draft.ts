import { ArgumentError, LabelledArray, Session } from '../../index.ts';
import { Cells, type Edits } from './cells.ts';
import { arrayOf, itemsOf, type Viewable } from './items.ts';

/** An item, whatever it comes to be called. */
interface Entry {
  readonly original: unknown;
  /** Its values, while it is shown and once it has been edited. */
  cells?: Cells;
  isEdited?: boolean;
}

type Entries = ReadonlyMap<string, Entry>;

interface Change {
  /** The item that it is about. */
  readonly entry: Entry;
  /** Makes the change. Called again, it takes it back. */
  toggle(): void;
}

/** An array or a session with the changes made to it: edited values, and items added, renamed and removed. */
export class Draft {
  readonly data: Viewable | undefined;
  #entries: Entries;
  #value: Viewable | undefined;
  readonly #done: Change[] = [];
  #undone: Change[] = [];
  /** The latest change at the time of saving. */
  #saved: Change | undefined;

  constructor(data: Viewable | undefined) {
    this.data = data;
    this.#entries = new Map([...itemsOf(data)].map(([name, original]) => [name, { original }]));
  }

  /** With no change, `data` itself. */
  get value(): Viewable | undefined {
    if (this.#done.length === 0) return this.data;
    this.#value ??= this.data instanceof Session ? this.#applyTo(this.data) : (this.items.get('') as LabelledArray);
    return this.#value;
  }

  /** The items as they are now, by name. */
  get items(): Map<string, unknown> {
    return new Map([...this.#entries].map(([name, entry]) => [name, currentOf(entry)]));
  }

  get canUndo(): boolean {
    return this.#done.length > 0;
  }

  get canRedo(): boolean {
    return this.#undone.length > 0;
  }

  get isModified(): boolean {
    return this.#done.at(-1) !== this.#saved;
  }

  /** Gives a function to call once the value that there is now has been saved. */
  saving(): () => void {
    const latest = this.#done.at(-1);
    return () => {
      this.#saved = latest;
    };
  }

  /** The values of an item. Those of the others are let go, unless they have edits. */
  async cellsOf(name: string): Promise<Cells> {
    const entry = this.#entry(name);
    entry.cells ??= await Cells.of(arrayOf(entry.original));
    for (const other of this.#entries.values()) if (other !== entry && !other.isEdited) other.cells = undefined;
    return entry.cells;
  }

  // Each change gives the name of the item that it is about, unless that is gone. One that is refused throws.

  edit(name: string, cells: Cells, edits: Edits): string | undefined {
    const entry = Object.assign(this.#entry(name), { cells, isEdited: true });
    let next = edits;
    const toggle = (): void => {
      next = cells.edit(next);
    };
    return this.#make({ entry, toggle });
  }

  add(name: string, item: unknown): string | undefined {
    const entry = { original: item };
    return this.#relist(entry, [...this.#entries, [this.#expectFree(name), entry]]);
  }

  rename(from: string, to: string): string | undefined {
    const entry = this.#entry(from);
    if (to === from) return from;
    this.#expectFree(to);
    return this.#relist(
      entry,
      [...this.#entries].map(([name, each]) => [each === entry ? to : name, each]),
    );
  }

  remove(name: string): string | undefined {
    const entry = this.#entry(name);
    return this.#relist(
      entry,
      [...this.#entries].filter(([, each]) => each !== entry),
    );
  }

  undo(): string | undefined {
    return this.#replay(this.#done, this.#undone);
  }

  redo(): string | undefined {
    return this.#replay(this.#undone, this.#done);
  }

  #entry(name: string): Entry {
    const entry = this.#entries.get(name);
    if (!entry) throw new ArgumentError(`There is no item called '${name}'.`);
    return entry;
  }

  #expectFree(name: string): string {
    if (typeof name !== 'string' || name.trim() === '') throw new ArgumentError('An item needs a name.');
    if (this.#entries.has(name)) throw new ArgumentError(`There is already an item called '${name}'.`);
    return name;
  }

  #relist(entry: Entry, list: [string, Entry][]): string | undefined {
    if (!(this.data instanceof Session))
      throw new ArgumentError('Only a session has items that can be added, renamed or removed.');
    let next: Entries = new Map(list);
    const toggle = (): void => {
      [this.#entries, next] = [next, this.#entries];
    };
    return this.#make({ entry, toggle });
  }

  #make(change: Change): string | undefined {
    const name = this.#replay([change], this.#done);
    this.#undone = [];
    return name;
  }

  #replay(from: Change[], to: Change[]): string | undefined {
    const change = from.at(-1);
    if (!change) return undefined;
    change.toggle();
    try {
      // A checked session refuses what doesn't fit its fields.
      this.#value = this.data instanceof Session ? this.#applyTo(this.data) : undefined;
    } catch (error) {
      change.toggle();
      throw error;
    }
    to.push(from.pop() as Change);
    return [...this.#entries].find(([, entry]) => entry === change.entry)?.[0];
  }

  #applyTo(data: Session): Session {
    const [{ items }, next] = [this, data.copy()];
    const [before, after] = [data.keys(), [...items.keys()]];
    // A session keeps its items in the order that they came, so those behind a renamed one are put in again.
    const moved = before.findIndex((name, i) => name !== after[i]);
    for (const name of moved < 0 ? [] : before.slice(moved)) next.delete(name);
    return next.with([...items].filter(([name, item]) => !next.has(name) || !Object.is(item, data.get(name))));
  }
}

function currentOf({ original, cells }: Entry): unknown {
  if (!cells || cells.array === cells.original) return original;
  return original instanceof LabelledArray ? cells.array : cells.array.item();
}
