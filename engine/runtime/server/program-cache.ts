import { RecentlyUsed } from '../../backends/recently-used.ts';
import type { ProgramText } from '../../graph/index.ts';

const MOST_PROGRAMS = 256;
/** A longer text counts as several programs. */
const USUAL_TEXT_LENGTH = 2 ** 15;

/** What has been made from each of the most recently used programs. */
export class ProgramCache<Value> extends RecentlyUsed<ProgramText, Value> {
  constructor() {
    super(MOST_PROGRAMS);
  }

  override getOrMake(text: ProgramText, make: () => Value): Value {
    return super.getOrMake(text, make, Math.ceil(text.length / USUAL_TEXT_LENGTH));
  }
}
