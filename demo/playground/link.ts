/** A model's text travels in the fragment of a URL, which never reaches a server. */
import { FormatError } from 'ordinate';

const FORMAT = 'ordinate-equations';
const VERSION = '1';

export function fragmentOf(text: string): string {
  return `#${new URLSearchParams({ format: FORMAT, version: VERSION, text })}`;
}

/** The text that a fragment holds, if it holds one. */
export function textIn(fragment: string): string | undefined {
  const fields = new URLSearchParams(fragment.slice(1));
  if (fields.get('format') !== FORMAT) return undefined;
  if (fields.get('version') === VERSION) return fields.get('text') ?? '';
  throw new FormatError(`This link is of another version of the playground, which reads version ${VERSION}.`);
}
