import { context } from '@opentelemetry/api';
import type { Fields } from './watch';

/**
 * A copy of the API ignores what an older copy has registered. If ours is the newer one, it would
 * see no active span, and could not keep our requests out of the app's traces. Contexts are the
 * same in every 1.x, so our copy is given the registered context manager whatever its version.
 */
export function shareContextManager(api: Fields): void {
  const own: unknown = Reflect.get(context, '_getContextManager');
  if (typeof own !== 'function') return;
  const fallback = own.bind(context) as () => unknown;
  Reflect.set(context, '_getContextManager', () => api.context ?? fallback());
}
