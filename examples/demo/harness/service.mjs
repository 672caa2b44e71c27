import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Your own key, collector and proxy stay out of the demo. */
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(NEW_RELIC_|OTEL_|NRIA?_|PG|(https?|all|no)_proxy$)/i.test(name),
  ),
);

/** Runs `NAME.cjs` in a process of its own, on a free port. */
export async function startService(name, env) {
  const preloads = ['../../../tools/loopback-only.cjs', './stop-with-parent.cjs'];
  const child = fork(pathOf(`../${name}.cjs`), {
    execArgv: preloads.flatMap((file) => ['--require', pathOf(file)]),
    env: { ...cleanEnv, ...env, OTEL_SERVICE_NAME: name, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const exit = once(child, 'exit').then(([code, signal]) => code ?? signal);
  const failure = (status) => new Error(`The ${name} service ended with status ${status}.`);

  const port = await new Promise((resolve, reject) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (line.includes('"msg":"listening"')) resolve(JSON.parse(line).port);
    });
    exit.then((status) => reject(failure(status)), reject);
  });

  return {
    url: `http://127.0.0.1:${port}`,
    async stop() {
      if (child.connected) child.disconnect();
      const status = await exit;
      if (status !== 0) throw failure(status);
    },
  };
}
