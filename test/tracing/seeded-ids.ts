import { createHash } from 'node:crypto';

/** Ids that look random, and are the same in every run. */
export function seededIds(seed = '') {
  let count = 0;
  const next = (length: number) =>
    createHash('sha256').update(`${seed}${count++}`).digest('hex').slice(0, length);
  return { generateTraceId: () => next(32), generateSpanId: () => next(16) };
}

/** The first span, which is the root, gets `rootId`. */
export function idsWithRoot(rootId: string) {
  const ids = seededIds();
  const first = [rootId];
  return { ...ids, generateSpanId: () => first.pop() ?? ids.generateSpanId() };
}
