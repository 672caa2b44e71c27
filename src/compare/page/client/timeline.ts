import { classes, el } from './dom';
import { formatDuration } from './format';

/** A stretch of time, from the start of the trace. */
export interface Interval {
  readonly offsetMs: number;
  readonly durationMs: number;
}

const MAX_TICKS = 4;
const MIN_WINDOW_MS = 0.001;
/** The share of a lane that a bar's label needs. */
const LABEL_SHARE = 0.28;

export function axis(window: Interval): HTMLElement {
  const stepMs = tickStepMs(window);
  // The last label needs room on its right.
  const count = Math.max(1, Math.ceil((0.82 * lengthMs(window)) / stepMs));
  const ticks = Array.from({ length: count }, (_, index) => {
    const style = `left:${percent((index * stepMs) / lengthMs(window))}`;
    return el('span', { style }, index === 0 ? '0' : formatDuration(index * stepMs));
  });
  return el('div', 'axis', ticks);
}

export function lane(window: Interval, bar?: Interval, className?: string): HTMLElement {
  const style = `--step:${percent(tickStepMs(window) / lengthMs(window))}`;
  if (!bar) return el('div', { class: 'lane', style });
  const shareOf = (ms: number): number => (ms - window.offsetMs) / lengthMs(window);
  const from = shareOf(bar.offsetMs);
  const to = shareOf(bar.offsetMs + bar.durationMs);
  if (to < 0 || from > 1) return lane(window);

  const [left, right] = [Math.max(0, from), Math.min(1, to)];
  const place = right < 1 - LABEL_SHARE ? 'after' : left > LABEL_SHARE ? 'before' : 'inside';
  return el(
    'div',
    { class: 'lane', style },
    el(
      'div',
      {
        class: classes('bar', className),
        style: `left:${percent(left)};width:${percent(right - left)}`,
      },
      el('span', place, formatDuration(bar.durationMs)),
    ),
  );
}

/** Deep trees indent by less, so that the names keep their room. */
export function indent(depth: number, maxDepth: number): string {
  const stepPx = Math.min(12, 96 / Math.max(1, maxDepth));
  return `--indent:${(depth * stepPx).toFixed(1)}px`;
}

/** A round number, so that the labels are short. */
function tickStepMs(window: Interval): number {
  const leastMs = lengthMs(window) / MAX_TICKS;
  const power = 10 ** Math.floor(Math.log10(leastMs));
  return power * ([1, 2, 2.5, 5].find((factor) => factor * power >= leastMs) ?? 10);
}

function lengthMs(window: Interval): number {
  return Math.max(window.durationMs, MIN_WINDOW_MS);
}

function percent(share: number): string {
  return `${(share * 100).toFixed(3)}%`;
}
