import { find, show } from './dom.ts';

/** Reads the page's sliders that have these ids, and shows each one's value, as it is worded, beside it. */
export function readSliders<Id extends string>(wordings: Record<Id, (value: number) => string>): Record<Id, number> {
  const entries = Object.entries<(value: number) => string>(wordings).map(([id, word]) => {
    const slider = find<HTMLInputElement>(`#${id}`);
    const text = word(slider.valueAsNumber);
    slider.ariaValueText = text;
    show({ [`${id}-value`]: text });
    return [id, slider.valueAsNumber];
  });
  return Object.fromEntries(entries);
}
