import { defineConfig } from 'rolldown';
import { courierSource } from './tools/courier-source.mjs';
import { grpcLibrary } from './tools/grpc-library.mjs';
import { pageAssets } from './tools/page-assets.mjs';

const library = {
  index: 'src/index.ts',
  register: 'src/register.ts',
  start: 'src/register/start.ts',
  agent: 'src/agent/index.ts',
  integration: 'src/integration/index.ts',
  testing: 'src/testing/index.ts',
};

const common = { platform: 'node', external: /^[^./]/ };

// Node loads the CommonJS build for `import` and `require` alike, so a process holds one copy of
// the library and its parts find each other. The ESM build serves bundlers and the command line.
export default defineConfig([
  {
    ...common,
    input: library,
    plugins: [courierSource()],
    output: {
      dir: 'dist/cjs',
      format: 'cjs',
      exports: 'named',
      strict: true,
      cleanDir: true,
      dynamicImportInCjs: false,
      comments: false,
      // V8 checks at each use of a top-level `const` that it has been set.
      topLevelVar: true,
      // One other character would make V8 hold and scan the whole file at two bytes a character.
      charset: 'ascii',
    },
  },
  {
    ...common,
    input: { ...library, cli: 'src/cli/main.ts' },
    plugins: [courierSource(), grpcLibrary(), pageAssets()],
    output: {
      dir: 'dist/esm',
      format: 'esm',
      // The optional peers are loaded with `require`, which the app's bundler must still see.
      polyfillRequire: false,
      topLevelVar: true,
      cleanDir: true,
      entryFileNames: '[name].mjs',
      chunkFileNames: '[name]-[hash].mjs',
    },
  },
]);
