import { button, classes, el, patch } from './dom';
import { formatNumber } from './format';
import { helpDialog } from './help';
import type { LiveState } from './live';
import { currentRoute, hrefOf, onNavigate, type Route } from './route';
import { themeButton } from './theme';
import type { View } from './view';
import { emptyState } from './widgets';

const LIVE_TEXT: Record<LiveState, string> = {
  connecting: 'Connecting…',
  live: 'Live',
  gone: 'The server is gone. Still trying…',
  outdated: 'The server has changed. Reload the page.',
};

/** The header, and whichever view the address names. */
export class Shell {
  private readonly tabs = el('nav', { 'aria-label': 'Views' });
  private readonly subject = el('span', 'subject clip');
  private readonly status = el('span', { class: 'live', role: 'status' });
  private readonly main = el('main', {}, emptyState('Waiting for the server'));
  private viewKeys: View<never>['keys'];

  constructor() {
    const help = helpDialog();
    const theme = themeButton();
    const showHelp = (): void => help.showModal();
    document.body.append(
      el(
        'header',
        'top',
        el('h1', {}, 'nr-bridge'),
        this.tabs,
        this.subject,
        this.status,
        button({ class: 'icon', 'aria-label': 'Keys', title: 'Keys (?)' }, showHelp, '?'),
        theme,
      ),
      this.main,
      help,
    );

    addEventListener('keydown', (event) => {
      if (help.open || !isShortcut(event)) return;
      const own: View<never>['keys'] = { '?': showHelp, t: () => theme.click() };
      const tab = this.tabs.querySelectorAll('a')[Number(event.key) - 1];
      const action = own[event.key] ?? this.viewKeys?.[event.key] ?? tab?.click.bind(tab);
      if (!action) return;
      event.preventDefault();
      action();
    });
  }

  setSubject(subject: string): void {
    patch(this.subject, subject);
    document.title = `${this.subject.textContent} · nr-bridge`;
  }

  setLiveState(state: LiveState): void {
    this.status.dataset.state = state;
    patch(this.status, LIVE_TEXT[state]);
  }

  /** Shows the first model, and gives back the way to show each later one. */
  mount<Model>(
    views: readonly [View<Model>, ...View<Model>[]],
    first: Model,
  ): (next: Model) => void {
    let model = first;
    let active = views[0];

    const draw = (): void => {
      patch(
        this.tabs,
        views.map((view) => tabOf(view, model, view === active)),
      );
      active.update(model);
    };
    const go = (route: Route): void => {
      active = views.find(({ id }) => id === route.view) ?? views[0];
      for (const view of views) view.element.hidden = view !== active;
      this.viewKeys = active.keys;
      draw();
      active.navigate?.(route);
    };

    this.main.replaceChildren(...views.map(({ element }) => element));
    onNavigate(go);
    go(currentRoute());
    return (next: Model): void => {
      model = next;
      draw();
    };
  }
}

function tabOf<Model>(view: View<Model>, model: Model, isActive: boolean): HTMLElement {
  const { count, isAlarming } = view.badge(model);
  return el(
    'a',
    { href: hrefOf({ view: view.id }), 'aria-current': isActive ? 'page' : undefined },
    view.label,
    ' ',
    el('span', classes('count', isAlarming && 'alarming'), formatNumber(count)),
  );
}

function isShortcut(event: KeyboardEvent): boolean {
  const { target } = event;
  const isTyping =
    target instanceof HTMLSelectElement ||
    (target instanceof HTMLInputElement && target.type === 'search');
  // Many layouts need AltGr, which some systems report as Ctrl and Alt, for the brackets.
  const isChord =
    (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph');
  return !isTyping && !isChord && !event.defaultPrevented;
}
