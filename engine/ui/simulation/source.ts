import { FormatError, Model, modelFromJSON, timeAxis } from '../../index.ts';
import type { ReadSbmlOptions } from '../../io/index.ts';
import { expectKeys } from '../base/checks.ts';
import { messageOf } from '../base/element.ts';

/** The options of `readSbml` as JSON can hold them. */
type SbmlOptions = Pick<ReadSbmlOptions, 'method' | 'species'> & { time?: Parameters<typeof timeAxis>[0] };

/** A model from itself, or from its JSON as text or parsed. Reading JSON validates it and runs no code. */
export const modelOf = (given: unknown): Model => (given instanceof Model ? given : modelFromJSON(given));

/** A browser doesn't say why a request failed, so this gives the likely cause. */
function whyUnreachable(url: URL): string {
  if (url.protocol === 'file:')
    return 'A page that is opened from a file may not read other files. Serve it over HTTP, or put the JSON inside the element.';
  return url.origin === location.origin
    ? 'Check the connection.'
    : 'Its server may be down, or may not send the Access-Control-Allow-Origin header that another site needs (CORS).';
}

/** Reads the model at a URL: its JSON, or SBML with the options in the JSON text `sbml`. */
export async function fetchModel(src: string, sbml: string | null): Promise<Model> {
  const url = new URL(src, document.baseURI);
  const response = await fetch(url).catch(() => undefined);
  if (!response) throw new FormatError(`The model at '${src}' could not be fetched. ${whyUnreachable(url)}`);
  if (!response.ok) throw new FormatError(`The model at '${src}' could not be fetched (${response.status}).`);
  const file = new File([await response.blob()], url.pathname.split('/').pop() as string);
  const text = await file.text();
  // Many servers answer any unknown address with their front page.
  if (/^\s*<(!doctype html|html)/i.test(text))
    throw new FormatError(`'${src}' is a web page, not a model. Check the address.`);
  if (!/^\s*</.test(text)) return modelFromJSON(text);
  const { readSbml } = await import('../../io/index.ts');
  const options = (parseAttribute('sbml', sbml) ?? {}) as SbmlOptions;
  const { time, ...rest } = expectKeys('the attribute sbml', options, ['time', 'method', 'species']);
  return readSbml(file, { ...rest, time: time && timeAxis(time) });
}

export function parseAttribute(name: string, text: string | null): unknown {
  try {
    return text === null ? undefined : JSON.parse(text);
  } catch (error) {
    throw new FormatError(`The attribute ${name} holds no JSON: ${messageOf(error)}`);
  }
}

/** The text of an element's `<script type="application/json">`, once the parser has come past it. */
export async function inlineJson(element: Element): Promise<string | undefined> {
  if (document.readyState === 'loading')
    await new Promise((resolve) => document.addEventListener('DOMContentLoaded', resolve, { once: true }));
  return element.querySelector(':scope > script[type="application/json"]')?.textContent ?? undefined;
}
