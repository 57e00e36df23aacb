import { FormatError, Model, modelFromJSON, timeAxis } from '../../index.ts';
import { nextTurn } from '../../io/files/task.ts';
import type { ReadSbmlOptions } from '../../io/index.ts';
import { expectKeys } from '../base/checks.ts';
import { messageOf } from '../base/element.ts';
import { unreachable } from '../base/unreachable.ts';

/** The options of `readSbml` as JSON can hold them. */
type SbmlOptions = Pick<ReadSbmlOptions, 'method' | 'species'> & { time?: Parameters<typeof timeAxis>[0] };

/** A model from itself, or from its JSON as text or parsed. Reading JSON validates it and runs no code. */
export const modelOf = (given: unknown): Model => (given instanceof Model ? given : modelFromJSON(given));

/** Reads the model at a URL: its JSON, or SBML with the options in the JSON text `sbml`. */
export async function fetchModel(src: string, sbml: string | null): Promise<Model> {
  const url = new URL(src, document.baseURI);
  const response = await fetch(url).catch(() => undefined);
  if (!response) throw await unreachable(`The model at '${src}'`, url);
  if (!response.ok) throw new FormatError(`The model at '${src}' could not be fetched (${response.status}).`);
  const file = new File([await response.blob()], url.pathname.split('/').pop() as string);
  const text = await file.text();
  // Many servers answer any unknown address with their front page.
  if (/^\s*<(!doctype html|html)/i.test(text))
    throw new FormatError(`'${src}' is a web page, not a model. Check the address.`);
  const model = /^\s*</.test(text) ? await modelOfSbml(file, sbml) : modelFromJSON(text);
  // Showing a large model takes as long again as reading it.
  await nextTurn();
  return model;
}

async function modelOfSbml(file: File, sbml: string | null): Promise<Model> {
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
