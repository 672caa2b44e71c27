import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const page = fileURLToPath(new URL('../src/compare/page', import.meta.url));
const moduleId = join(page, 'assets.js');
const sheets = ['theme', 'shell', 'widgets', 'waterfall', 'panels'];

async function bundleScript() {
  const { output } = await build({
    input: join(page, 'client/main.ts'),
    platform: 'browser',
    write: false,
    output: { format: 'iife', minify: true },
  });
  return output[0].code;
}

async function joinStyles() {
  const texts = await Promise.all(
    sheets.map((name) => readFile(join(page, 'styles', `${name}.css`), 'utf8')),
  );
  // A browser hashes the text after it has turned CRLF into LF.
  return texts.join('').replace(/\s*\n\s*/g, '\n');
}

/** A Rolldown and Vite plugin that makes the module which src/compare/page/assets.d.ts declares. */
export function pageAssets() {
  return {
    name: 'page-assets',
    resolveId: (source, importer) =>
      source === './assets' && importer && join(dirname(importer)) === page ? moduleId : null,
    async load(id) {
      if (join(id) !== moduleId) return null;
      return [
        `export const script = ${JSON.stringify(await bundleScript())};`,
        `export const style = ${JSON.stringify(await joinStyles())};`,
      ].join('\n');
    },
  };
}
