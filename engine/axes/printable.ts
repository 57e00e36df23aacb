/** Makes Node's console show a value by its `toString`. */
export abstract class Printable {
  abstract toString(): string;

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}
