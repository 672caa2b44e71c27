import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020';
import { expect } from 'vitest';

const path = new URL('../fixtures/integration-payload.schema.json', import.meta.url);
const schema = JSON.parse(readFileSync(path, 'utf8'));

/** Whether the Infrastructure agent decodes a parsed payload and discards nothing of it. */
export const isLossless = new Ajv({ schemas: [schema], strict: false }).compile({
  $ref: `${schema.$id}#/$defs/lossless`,
});

/** Checks the payload as it would be on the wire, and returns that form. */
export function expectLossless(payload: unknown): any {
  const sent = JSON.parse(JSON.stringify(payload));
  expect(isLossless(sent) ? [] : isLossless.errors).toEqual([]);
  return sent;
}
