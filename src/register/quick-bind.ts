/* eslint-disable prefer-rest-params, @typescript-eslint/no-unused-vars -- the parameters give the length */
import type { Context, ContextManager } from '@opentelemetry/api';

// Instrumentations bind some twenty functions to a context for each request. The SDK's context
// manager redefines the `length` of each wrapper, which is slow in V8. These have it as written.

type Call = (self: unknown, args: IArguments) => unknown;

/** By length. Express, for one, tells an error handler by its four parameters. */
// prettier-ignore
const WRAPPERS: readonly ((call: Call) => (...args: unknown[]) => unknown)[] = [
  (call) => function (this: unknown) { return call(this, arguments); },
  (call) => function (this: unknown, _a) { return call(this, arguments); },
  (call) => function (this: unknown, _a, _b) { return call(this, arguments); },
  (call) => function (this: unknown, _a, _b, _c) { return call(this, arguments); },
  (call) => function (this: unknown, _a, _b, _c, _d) { return call(this, arguments); },
];

/** Makes the manager bind functions as it did, for less. Emitters, and so their listeners, go on to it. */
export function bindQuickly(manager: ContextManager): void {
  const bind = manager.bind.bind(manager);
  manager.bind = <Target>(within: Context, target: Target): Target => {
    const wrap = typeof target === 'function' && !('emit' in target) && WRAPPERS[target.length];
    if (!wrap) return bind(within, target);
    return wrap((self, args) =>
      manager.with(within, () => Reflect.apply(target, self, args) as unknown),
    ) as Target;
  };
}
