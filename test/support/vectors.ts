import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';

/** Runs `suite` on a file of New Relic's cross-agent test vectors, or reports it as skipped. */
export function describeVectors(file: string, suite: (cases: any[]) => void) {
  const directory = process.env.CROSS_AGENT_TESTS_DIR;
  describe(`cross-agent vectors: ${file}`, () => {
    if (directory) suite(JSON.parse(readFileSync(join(directory, file), 'utf8')));
    else it.skip('needs CROSS_AGENT_TESTS_DIR');
  });
}
