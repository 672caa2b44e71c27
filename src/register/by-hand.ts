import { isRecord } from '../support/objects';
import { methodAt } from './shapes';
import type { Fields } from './watch';

export interface Flushable {
  forceFlush(): Promise<void>;
}

/** Far enough for an exporter in a batch processor, in a wrapper of the app's. */
const MAX_DEPTH = 2;

/** Known by its `stats()`, since it may come from another copy of the library, even a minified one. */
function isBridgePart(value: Fields): value is Fields & Flushable {
  if (typeof value.stats !== 'function' || typeof value.forceFlush !== 'function') return false;
  const stats = methodAt(value, 'stats')();
  return isRecord(stats) && 'possiblyRepeated' in stats;
}

/** The part of the bridge that `holder` is or holds, as something that flushes both. */
export function bridgePartIn(holder: unknown, depth = MAX_DEPTH): Flushable | undefined {
  if (typeof holder !== 'object' || holder === null) return undefined;
  if (isRecord(holder) && isBridgePart(holder)) return holder;
  for (const child of depth > 0 ? Object.values(holder) : []) {
    const part = bridgePartIn(child, depth - 1);
    if (!part) continue;
    return {
      async forceFlush() {
        await (holder as Partial<Flushable>).forceFlush?.();
        await part.forceFlush();
      },
    };
  }
  return undefined;
}

/** Looks inside composite propagators too. Another copy's class may have lost its name, not its fields. */
export function hasBridgePropagator(propagator: unknown): boolean {
  if (!isRecord(propagator)) return false;
  if (isRecord(propagator.view) && 'isActive' in propagator.view) return true;
  const members = propagator._propagators ?? propagator.propagators;
  return Array.isArray(members) && members.some(hasBridgePropagator);
}

/** SDK 1 lets the app add a part of the bridge after registration. Ours then makes way. */
export function makeWay(provider: Fields, addMethod: string, withdraw: () => void): void {
  const add = methodAt(provider, addMethod);
  provider[addMethod] = (added: unknown) => {
    const result = add(added);
    if (bridgePartIn(added)) withdraw();
    return result;
  };
}

export function remove(list: unknown[], item: unknown): void {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}
