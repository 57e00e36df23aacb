/** A cache of bounded weight, which forgets what was used longest ago. */
export class RecentlyUsed<Key, Value> {
  readonly #entries = new Map<Key, { value: Value; weight: number }>();
  readonly #capacity: number;
  #weight = 0;

  /** Without a capacity, it forgets only when trimmed. */
  constructor(capacity = Infinity) {
    this.#capacity = capacity;
  }

  getOrMake(key: Key, make: () => Value, weight = 1): Value {
    const value = this.take(key) ?? make();
    this.set(key, value, weight);
    return value;
  }

  /** The entry stays for now even if it alone passes the capacity. */
  set(key: Key, value: Value, weight: number): void {
    this.take(key);
    this.trim(this.#capacity - weight);
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
  }

  /** Removes an entry and gives its value. */
  take(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    this.#entries.delete(key);
    this.#weight -= entry?.weight ?? 0;
    return entry?.value;
  }

  /** Removes the oldest entries until the rest weigh no more than `limit`, and gives their keys. */
  trim(limit: number, spared?: ReadonlySet<Key>): Key[] {
    const removed: Key[] = [];
    for (const key of this.#entries.keys()) {
      if (this.#weight <= limit) break;
      if (spared?.has(key)) continue;
      this.take(key);
      removed.push(key);
    }
    return removed;
  }
}
