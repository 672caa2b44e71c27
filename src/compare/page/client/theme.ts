import { button } from './dom';

const STORAGE_KEY = 'nr-bridge-theme';

/** The page follows the system until this is pressed. */
export function themeButton(): HTMLButtonElement {
  const { dataset } = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)');
  let chosen = withStorage((storage) => storage.getItem(STORAGE_KEY));

  const apply = (): void => {
    const isDark = chosen ? chosen === 'dark' : system.matches;
    dataset.theme = isDark ? 'dark' : 'light';
    element.setAttribute('aria-pressed', String(isDark));
  };
  const toggle = (): void => {
    const theme = dataset.theme === 'dark' ? 'light' : 'dark';
    chosen = theme;
    withStorage((storage) => storage.setItem(STORAGE_KEY, theme));
    apply();
  };
  const element = button(
    { class: 'icon', 'aria-label': 'Dark theme', title: 'Light or dark (t)' },
    toggle,
    '◐',
  );
  system.addEventListener('change', apply);
  apply();
  return element;
}

/** Some browsers refuse storage to a local file. The choice then lasts until the page closes. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
