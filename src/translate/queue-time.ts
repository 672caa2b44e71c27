const EARLIEST_MS = Date.UTC(2000, 0);
const LATEST_MS = Date.UTC(2050, 0);

/** Proxies write the time in whichever unit they have, so its size has to tell. */
function toMilliseconds(timestamp: number): number {
  if (timestamp > 1e18) return timestamp / 1e6;
  if (timestamp > 1e15) return timestamp / 1e3;
  return timestamp < 1e12 ? timestamp * 1e3 : timestamp;
}

/** How long a request waited, by its `X-Request-Start` or `X-Queue-Start` header; 0 if unusable. */
export function queueTimeMs(header: string, startMs: number): number {
  const timestamp = /^\s*(?:t=)?(\d+(?:\.\d+)?)/.exec(header)?.[1];
  const queuedMs = toMilliseconds(Number(timestamp));
  const isPlausible = queuedMs >= EARLIEST_MS && queuedMs < LATEST_MS;
  return isPlausible && startMs > queuedMs ? startMs - queuedMs : 0;
}
