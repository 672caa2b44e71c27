import { createHash } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  AGENT_VARIABLES,
  isStartedByAgent,
  runIntervalMs,
  type Environment,
} from './agent-environment';
import { FILE_TTL_MS, FileStore } from './file-store';

/** Long enough to spare the file of an instance that runs less often than this one. */
const ABANDONED_AFTER_MS = 24 * 3_600_000;

/** A file for each configured instance of an integration, where the Go SDK would put it. */
export function defaultStore(
  name: string,
  args: readonly string[],
  env: Environment,
  nowMs: number,
): FileStore {
  const directory = env.TEMP_DIR?.trim() ? env.TEMP_DIR : join(tmpdir(), 'nr-integrations');
  const prefix = `${name.replace(/[^\w.-]/g, '_').slice(0, 150)}-`;
  // With the Go SDK's fixed minute, a script that runs every minute or less often gets no rates.
  const ttlMs = Math.max(FILE_TTL_MS, 2 * runIntervalMs(env));
  removeOlder(directory, prefix, nowMs - Math.max(ABANDONED_AFTER_MS, ttlMs));
  return new FileStore(join(directory, `${prefix}${instanceId(name, args, env)}.json`), { ttlMs });
}

/** Under the agent the environment is the instance's `env` block. In a shell it is mostly noise. */
function instanceId(name: string, args: readonly string[], env: Environment): string {
  const configured = Object.entries(isStartedByAgent(env) ? env : {})
    .filter(([variable]) => !AGENT_VARIABLES.includes(variable))
    .sort();
  const identity = JSON.stringify([name, args, configured]);
  return createHash('sha256').update(identity).digest('hex').slice(0, 32);
}

function removeOlder(directory: string, prefix: string, oldestMs: number): void {
  try {
    for (const file of readdirSync(directory)) {
      const rest = file.startsWith(prefix) ? file.slice(prefix.length) : '';
      if (!/^[\da-f]{32}\.json(\.[\da-f-]+\.tmp)?$/.test(rest)) continue;
      const path = join(directory, file);
      if (statSync(path).mtimeMs < oldestMs) rmSync(path);
    }
  } catch {
    // There is no directory yet, or the files are another user's. Neither stops this run.
  }
}
