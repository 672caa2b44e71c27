import type { Transaction } from './transaction';

/** Satisfied, tolerating or frustrated. */
export type ApdexZone = 'S' | 'T' | 'F';

/** Past this many times T, a user is frustrated. */
export const APDEX_F_FACTOR = 4;

export function apdexZone(
  { root, errors }: { root: { durationMs: number }; errors: Transaction['errors'] },
  apdexTSeconds: number,
): ApdexZone {
  const seconds = root.durationMs / 1000;
  if (seconds > APDEX_F_FACTOR * apdexTSeconds || errors.some((error) => !error.expected))
    return 'F';
  return seconds <= apdexTSeconds ? 'S' : 'T';
}
