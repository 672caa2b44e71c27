import { expect, it } from 'vitest';
import manifest from '../../package.json';
import { LIBRARY_NAME, LIBRARY_VERSION } from '../../src/support/version';

it('names the library and its version as package.json does', () => {
  expect([LIBRARY_NAME, LIBRARY_VERSION]).toEqual([manifest.name, manifest.version]);
});
