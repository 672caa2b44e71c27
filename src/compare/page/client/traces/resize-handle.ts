import { el } from '../dom';

const LEAST_PERCENT = 15;
const MOST_PERCENT = 80;
const STEP_PERCENT = 5;

/** The top edge of a panel that lies at the bottom of its parent. */
export function resizeHandle(panel: HTMLElement): HTMLElement {
  const handle = el('div', {
    class: 'handle',
    role: 'separator',
    tabindex: 0,
    'aria-label': 'Height of the details',
  });
  const percentBelow = (y: number): number => {
    const room = (panel.parentElement ?? panel).getBoundingClientRect();
    return Math.round((100 * (room.bottom - y)) / (room.height || 1));
  };
  const current = (): number => percentBelow(panel.getBoundingClientRect().top);
  const resize = (percent: number): void => {
    panel.style.flex = `0 0 ${Math.max(LEAST_PERCENT, Math.min(MOST_PERCENT, percent))}%`;
  };

  handle.addEventListener('keydown', ({ key }) => {
    if (key === 'ArrowUp') resize(current() + STEP_PERCENT);
    if (key === 'ArrowDown') resize(current() - STEP_PERCENT);
  });
  handle.addEventListener('pointerdown', ({ pointerId }) => handle.setPointerCapture(pointerId));
  handle.addEventListener('pointermove', ({ pointerId, clientY }) => {
    if (handle.hasPointerCapture(pointerId)) resize(percentBelow(clientY));
  });
  new ResizeObserver(() => handle.setAttribute('aria-valuenow', String(current()))).observe(panel);
  return handle;
}
