import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

const CLI = join(import.meta.dirname, '../../dist/esm/cli.mjs');

/** The built command as a child process, which ends with the test at the latest. */
export function start(args: string[], env: Record<string, string> = {}) {
  const colourless = { NO_COLOR: undefined, FORCE_COLOR: undefined, COLUMNS: undefined };
  const child = spawn(process.execPath, [CLI, ...args], {
    env: { ...process.env, ...colourless, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  child.stdin.on('error', () => {});
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, ended };
}

export function run(args: string[], input: string | Buffer = '', env?: Record<string, string>) {
  const { child, ended } = start(args, env);
  child.stdin.end(input);
  return ended;
}

/** A path in a folder that goes when the test ends. */
export function scratchFile(name: string, content?: string) {
  const folder = mkdtempSync(join(tmpdir(), 'nr-bridge-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
