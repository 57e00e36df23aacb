/** The form that says what to run. The page's address can fill it in: `?size=small&workloads=W1,W4,sort`. */
import { element, find } from '../shell/dom.ts';
import { BASELINE, CONTESTANTS } from './contestants.ts';
import { canRun, type Device } from './device.ts';
import { EVERYDAY, EVERYDAY_IDS } from './everyday/index.ts';
import type { Plan } from './report.ts';
import { SIZES, type SizeName, WORKLOAD_IDS, WORKLOADS } from './workloads.ts';

const DEFAULT_SIZE: SizeName = 'standard';

const asked = (name: string): string[] | undefined => new URLSearchParams(location.search).get(name)?.split(',');

function checkbox(name: string, value: string, title: string, fixed?: boolean): HTMLElement {
  const checked = fixed ?? asked(name)?.includes(value) ?? true;
  const input = element('input', { type: 'checkbox', name, value, checked, disabled: fixed !== undefined });
  return element('label', {}, input, title);
}

export function offerChoices(device: Device): void {
  const size = asked('size')?.find((name) => Object.hasOwn(SIZES, name)) ?? DEFAULT_SIZE;
  for (const value of Object.keys(SIZES)) {
    const input = element('input', { type: 'radio', name: 'size', value, checked: value === size });
    find('#sizes').append(element('label', {}, input, value));
  }
  for (const id of WORKLOAD_IDS) find('#workloads').append(checkbox('workloads', id, `${id} ${WORKLOADS[id].title}`));
  for (const id of EVERYDAY_IDS) find('#everyday-work').append(checkbox('workloads', id, EVERYDAY[id].title));
  for (const contestant of CONTESTANTS) {
    const fixed = contestant === BASELINE || (canRun(device, contestant) ? undefined : false);
    find('#contestants').append(checkbox('contestants', contestant.id, contestant.title, fixed));
  }
}

export function chosenPlan(): Plan {
  const isChecked = (value: string): boolean => find<HTMLInputElement>(`input[value=${value}]`).checked;
  return {
    size: find<HTMLInputElement>('input[name=size]:checked').value as SizeName,
    workloads: WORKLOAD_IDS.filter(isChecked),
    everyday: EVERYDAY_IDS.filter(isChecked),
    contestants: CONTESTANTS.filter(({ id }) => isChecked(id)),
  };
}
