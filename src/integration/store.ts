/** The value that the next difference is measured from. */
export interface StoredValue {
  /** Whole epoch seconds. */
  readonly timeSeconds: number;
  readonly value: number;
}

/** Keeps baselines for RATE and DELTA. A `Map` will do. */
export interface Store {
  get(key: string): StoredValue | undefined;
  set(key: string, stored: StoredValue): unknown;
  /** Called once, when the integration is made. */
  load?(nowMs: number, warn: (message: string) => void): void;
  /** Called before each payload is written. If it fails, the payload is not. */
  save?(nowMs: number): void | Promise<void>;
}

export interface MemoryStoreOptions {
  /** Publishing forgets a value older than this. An hour by default. */
  readonly ttlMs?: number | undefined;
}

/** For a process that stays up. */
export class MemoryStore implements Store {
  protected readonly values = new Map<string, StoredValue>();
  protected readonly ttlMs: number;

  constructor({ ttlMs = 3_600_000 }: MemoryStoreOptions = {}) {
    this.ttlMs = ttlMs;
  }

  get(key: string): StoredValue | undefined {
    return this.values.get(key);
  }

  set(key: string, stored: StoredValue): void {
    this.values.set(key, stored);
  }

  save(nowMs: number): void {
    const oldestSeconds = Math.floor(nowMs / 1000) - this.ttlMs / 1000;
    for (const [key, { timeSeconds }] of this.values)
      if (timeSeconds < oldestSeconds) this.values.delete(key);
  }
}
