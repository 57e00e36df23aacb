import { FormatError, Model, modelFromJSON } from '../../index.ts';

/** A model from itself, or from its JSON as text or parsed. Reading JSON validates it and runs no code. */
export const modelOf = (given: unknown): Model => (given instanceof Model ? given : modelFromJSON(given));

export async function fetchText(url: string): Promise<string> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response.text();
  throw new FormatError(`The model at '${url}' could not be fetched${response ? ` (${response.status})` : ''}.`);
}

export function parseAttribute(name: string, text: string | null): unknown {
  try {
    return text === null ? undefined : JSON.parse(text);
  } catch (error) {
    throw new FormatError(`The attribute ${name} holds no JSON: ${(error as Error).message}`);
  }
}

/** The text of an element's `<script type="application/json">`, once the parser has come past it. */
export async function inlineJson(element: Element): Promise<string | undefined> {
  if (document.readyState === 'loading')
    await new Promise((resolve) => document.addEventListener('DOMContentLoaded', resolve, { once: true }));
  return element.querySelector(':scope > script[type="application/json"]')?.textContent ?? undefined;
}
