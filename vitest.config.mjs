import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { pageAssets } from './tools/page-assets.mjs';

const loopbackOnly = fileURLToPath(new URL('tools/loopback-only.cjs', import.meta.url));

// These suites install packages or a browser of their own, so each has its own npm script.
const heavySuites = ['e2e', 'agent', 'libraries', 'package'];

const project = (name, options) => ({
  plugins: [pageAssets()],
  test: {
    name,
    execArgv: ['--require', loopbackOnly],
    setupFiles: ['test/support/environment.ts'],
    ...options,
  },
});

export default defineConfig({
  test: {
    projects: [
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['**/node_modules/**', ...heavySuites.map((name) => `test/${name}/**`)],
        testTimeout: 60_000,
        hookTimeout: 60_000,
      }),
      ...heavySuites.map((name) =>
        project(name, {
          include: [`test/${name}/**/*.test.ts`],
          testTimeout: 300_000,
          hookTimeout: 900_000,
        }),
      ),
    ],
  },
});
