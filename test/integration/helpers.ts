import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { onTestFinished } from 'vitest';

export const capturePath = (name: string) => `test/fixtures/captures/infra-sdk/${name}.json`;
export const capture = (name: string) => JSON.parse(readFileSync(capturePath(name), 'utf8'));

export function temporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'integration-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** A stream that keeps what is written to it. */
export class Lines extends Writable {
  text = '';

  override _write(chunk: Buffer, _encoding: string, done: () => void) {
    this.text += chunk.toString();
    done();
  }

  get parsed(): any[] {
    return this.text
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }
}

export function recordingLogger() {
  const warnings: string[] = [];
  const infos: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const info = (message: string) => void infos.push(message);
  return { warnings, infos, warn, error: warn, info };
}
