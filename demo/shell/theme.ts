import { element } from './dom.ts';

const KEY = 'ordinate-theme';
const { dataset } = document.documentElement;

/** Storage throws where the browser blocks site data. The choice then lasts as long as the page. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** A button that changes between light and dark. Until it is pressed, the system's setting holds. */
export function themeSwitch(): HTMLButtonElement {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const button = element('button', { className: 'theme', ariaLabel: 'Dark theme', title: 'Light or dark' });
  let chosen = withStorage((storage) => storage.getItem(KEY));

  const apply = (): void => {
    dataset.theme = chosen ?? (system.matches ? 'dark' : 'light');
    button.ariaPressed = String(dataset.theme === 'dark');
  };
  button.addEventListener('click', () => {
    const other = dataset.theme === 'dark' ? 'light' : 'dark';
    chosen = other;
    withStorage((storage) => storage.setItem(KEY, other));
    apply();
  });
  system.addEventListener('change', apply);
  apply();
  return button;
}
