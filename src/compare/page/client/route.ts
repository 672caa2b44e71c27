/** What the fragment of the address says. Any part may be missing. */
export interface Route {
  view?: string | undefined;
  trace?: string | undefined;
  span?: string | undefined;
  app?: string | undefined;
  transaction?: string | undefined;
}

/** Browsers throttle changes of the address, and a held arrow key would make hundreds. */
const ADDRESS_DELAY_MS = 150;

let pendingWrite: number | undefined;

export function hrefOf(route: Route): string {
  const parts = Object.entries(route).filter((part): part is [string, string] => !!part[1]);
  return `#${new URLSearchParams(parts).toString()}`;
}

export function currentRoute(): Route {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** Writes the selection into the address, with no new entry in the history. */
export function remember(route: Route): void {
  clearTimeout(pendingWrite);
  pendingWrite = setTimeout(() => history.replaceState(null, '', hrefOf(route)), ADDRESS_DELAY_MS);
}

export function onNavigate(listener: (route: Route) => void): void {
  addEventListener('hashchange', (event) => {
    clearTimeout(pendingWrite);
    // A pending write may have run between the navigation and this event.
    history.replaceState(null, '', new URL(event.newURL).hash || '#');
    listener(currentRoute());
  });
}
