import { realpathSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import type { BridgeOptions } from '../config/settings';

// NODE_OPTIONS reaches every Node process below the one that it was meant for.

const PACKAGE_MANAGER =
  /[\\/](?:np[mx]-cli|(?:pnp[mx]|yarn(?:pkg)?|corepack)(?:-\d[\w.-]*)?)\.c?js$|[\\/]corepack[\\/]dist[\\/]/;

export type ProcessKind = 'app' | 'worker' | 'installed tool' | 'package manager';

export function processKind(): ProcessKind {
  if (!isMainThread) return 'worker';
  const script = realPathOf(process.argv[1] ?? '');
  if (PACKAGE_MANAGER.test(script)) return 'package manager';
  return /[\\/]node_modules[\\/]/.test(script) ? 'installed tool' : 'app';
}

/** Memory, CPU and GC figures are the process's, which the main thread reports. */
export function optionsFor(kind: ProcessKind): BridgeOptions {
  return kind === 'worker' ? { runtimeMetrics: { enabled: false } } : {};
}

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
