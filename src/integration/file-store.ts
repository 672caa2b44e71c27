import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { isRecord } from '../support/objects';
import { messageOf } from '../support/text';
import { MemoryStore, type StoredValue } from './store';

export interface FileStoreOptions {
  /** An older file is not read, and publishing forgets an older value. A minute by default. */
  readonly ttlMs?: number | undefined;
}

export const FILE_TTL_MS = 60_000;

/** Gives a short-lived script rates between its runs. The file has the Go SDK's format. */
export class FileStore extends MemoryStore {
  private isOnDisk = false;

  constructor(
    readonly path: string,
    { ttlMs = FILE_TTL_MS }: FileStoreOptions = {},
  ) {
    super({ ttlMs });
  }

  load(nowMs: number, warn: (message: string) => void): void {
    try {
      const status = fs.statSync(this.path, { throwIfNoEntry: false });
      if (!status) return;
      this.isOnDisk = true;
      if (nowMs - Math.round(status.mtimeMs) > this.ttlMs) return;
      const file: unknown = JSON.parse(fs.readFileSync(this.path, 'utf8'));
      if (!isRecord(file) || !isRecord(file.Data)) throw new Error('it has no Data object');
      const entries = Object.entries(file.Data);
      for (const [key, encoded] of entries) {
        const stored = decode(encoded);
        if (stored) this.set(key, stored);
      }
      const unread = entries.filter(([key]) => !this.get(key)).length;
      if (unread > 0) warn(`the store ${this.path} has ${unread} entries that are not baselines.`);
    } catch (error) {
      warn(`the store ${this.path} cannot be read, so rates start afresh: ${messageOf(error)}`);
    }
  }

  override save(nowMs: number): void {
    super.save(nowMs);
    // An integration with only gauges must work where it cannot write.
    if (this.values.size === 0 && !this.isOnDisk) return;
    const Data = Object.fromEntries([...this.values].map(([key, stored]) => [key, encode(stored)]));
    fs.mkdirSync(dirname(this.path), { recursive: true });
    // The agent kills an integration outright at its timeout. A rename leaves no half file.
    const draft = `${this.path}.${randomUUID()}.tmp`;
    try {
      fs.writeFileSync(draft, JSON.stringify({ Data }), { flag: 'wx', mode: 0o644 });
      fs.utimesSync(draft, nowMs / 1000, nowMs / 1000);
      fs.renameSync(draft, this.path);
      this.isOnDisk = true;
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }
}

function encode({ timeSeconds, value }: StoredValue): string {
  return Buffer.from(JSON.stringify({ Timestamp: timeSeconds, Value: value })).toString('base64');
}

function decode(encoded: unknown): StoredValue | undefined {
  try {
    const text = Buffer.from(String(encoded), 'base64').toString();
    const { Timestamp: timeSeconds, Value: value } = JSON.parse(text) as Record<string, unknown>;
    if (typeof timeSeconds !== 'number' || typeof value !== 'number') return undefined;
    return Number.isFinite(timeSeconds + value) ? { timeSeconds, value } : undefined;
  } catch {
    return undefined;
  }
}
