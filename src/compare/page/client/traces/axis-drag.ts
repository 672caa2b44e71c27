/** A shorter drag is a click that slipped. */
const LEAST_SHARE = 0.02;

/** Reports the part of an axis in `head` that the reader drags over, as shares of its width. */
export function onAxisDrag(head: HTMLElement, listener: (from: number, to: number) => void): void {
  let drag: { box: DOMRect; startX: number } | undefined;

  const rangeTo = (x: number): [from: number, to: number] => {
    if (!drag) return [0, 0];
    const { box, startX } = drag;
    const shareOf = (at: number): number => Math.max(0, Math.min(1, (at - box.x) / box.width));
    return [shareOf(Math.min(startX, x)), shareOf(Math.max(startX, x))];
  };
  const mark = ([from, to]: [number, number]): void => {
    head.style.setProperty('--from', `${from * 100}%`);
    head.style.setProperty('--to', `${to * 100}%`);
  };

  head.addEventListener('pointerdown', ({ target, pointerId, clientX, button }) => {
    const axis = button === 0 && target instanceof Element && target.closest('.axis');
    if (!axis) return;
    drag = { box: axis.getBoundingClientRect(), startX: clientX };
    head.setPointerCapture(pointerId);
  });
  head.addEventListener('pointermove', ({ clientX }) => mark(rangeTo(clientX)));
  head.addEventListener('pointerup', ({ clientX }) => {
    const [from, to] = rangeTo(clientX);
    if (to - from >= LEAST_SHARE) listener(from, to);
  });
  head.addEventListener('lostpointercapture', () => {
    drag = undefined;
    mark([0, 0]);
  });
}
