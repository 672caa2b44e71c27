import { context, type ContextManager } from '@opentelemetry/api';
import type { Fields } from './watch';

/** The API's private way to its context manager. */
const GETTER = '_getContextManager';

type Getter = () => ContextManager;

const getter = (): Getter | undefined =>
  (Reflect.get(context, GETTER) as Getter | undefined)?.bind(context);

/** The one in force. */
export function contextManager(): ContextManager | undefined {
  return getter()?.();
}

/**
 * A copy of the API ignores what an older copy has registered. If ours is the newer one, it would
 * see no active span, and could not keep our requests out of the app's traces. Contexts are the
 * same in every 1.x, so our copy is given the registered context manager whatever its version.
 */
export function shareContextManager(api: Fields): void {
  const fallback = getter();
  if (fallback) Reflect.set(context, GETTER, () => api.context ?? fallback());
}
