import { button, el } from './dom';

const KEYS: readonly [keys: string[], action: string][] = [
  [['1', '2', '3', '4'], 'Go to a view'],
  [['/'], 'Search the list'],
  [['f'], 'Find in the trace'],
  [['n', 'N'], 'Next or previous match'],
  [['[', ']'], 'Previous or next trace'],
  [['↑', '↓', 'k', 'j'], 'Move in a list; also Home, End and the page keys'],
  [['←', '→'], 'Collapse or expand a span; go to its parent or child'],
  [['-', '+'], 'Collapse or expand all'],
  [['Enter', 'Esc'], 'Show or hide the details'],
  [['z'], 'Zoom to the span, or back out'],
  [['c'], 'Copy a link to the span'],
  [['t'], 'Light or dark'],
  [['?'], 'This list'],
];

export function helpDialog(): HTMLDialogElement {
  const rows = KEYS.map(([keys, action]) => [
    el(
      'dt',
      {},
      keys.map((key) => el('kbd', {}, key)),
    ),
    el('dd', {}, action),
  ]);
  const dialog: HTMLDialogElement = el(
    'dialog',
    { 'aria-label': 'Keys' },
    el(
      'div',
      'toolbar',
      el('h2', 'grow', 'Keys'),
      button({}, () => dialog.close(), 'Close'),
    ),
    el('dl', 'keys', rows),
  );
  return dialog;
}
