/** A map that forgets its least recently set entries once their weights pass a limit. */
export class Lru<Key, Value> {
  readonly #entries = new Map<Key, { value: Value; weight: number }>();
  #weight = 0;

  get(key: Key): Value | undefined {
    return this.#entries.get(key)?.value;
  }

  set(key: Key, value: Value, weight: number): void {
    this.take(key);
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
  }

  /** Removes an entry and gives its value. */
  take(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#weight -= entry.weight;
    return entry.value;
  }

  /** Removes the oldest entries until the rest weigh no more than `limit`, and gives their keys. */
  trim(limit: number, isSpared: (key: Key) => boolean): Key[] {
    const removed: Key[] = [];
    for (const key of this.#entries.keys()) {
      if (this.#weight <= limit) break;
      if (isSpared(key)) continue;
      this.take(key);
      removed.push(key);
    }
    return removed;
  }
}

const MOST_PROGRAMS = 256;
/** A longer text counts as several programs. */
const USUAL_TEXT_LENGTH = 2 ** 15;

/** What has been made from each of the most recently used programs. */
export class ProgramCache<Value> {
  readonly #values = new Lru<string, Value>();

  lookUp(text: string, make: () => Value): Value {
    const value = this.#values.get(text) ?? make();
    this.#values.set(text, value, Math.ceil(text.length / USUAL_TEXT_LENGTH));
    this.#values.trim(MOST_PROGRAMS, (key) => key === text);
    return value;
  }

  delete(text: string): void {
    this.#values.take(text);
  }
}
