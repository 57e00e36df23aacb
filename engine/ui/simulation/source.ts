import { FormatError, Model, modelFromJSON } from '../../index.ts';
import { messageOf } from '../base/element.ts';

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

/** Reads the model at a URL. */
export async function fetchModel(src: string): Promise<Model> {
  const url = new URL(src, document.baseURI);
  const response = await fetch(url).catch(() => undefined);
  if (!response) throw new FormatError(`The model at '${src}' could not be fetched. ${whyUnreachable(url)}`);
  if (!response.ok) throw new FormatError(`The model at '${src}' could not be fetched (${response.status}).`);
  const text = await response.text();
  // Many servers answer any unknown address with their front page.
  if (/^\s*<(!doctype html|html)/i.test(text))
    throw new FormatError(`'${src}' is a web page, not a model. Check the address.`);
  return modelFromJSON(text);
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
