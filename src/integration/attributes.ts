import { isRecord } from '../support/objects';
import { IntegrationError, requireText } from './errors';

export interface Attribute {
  readonly key: string;
  readonly value: string;
}

/** `{ env: 'prod' }`, or `[{ key: 'env', value: 'prod' }]` as in Go. */
export type Attributes = Readonly<Record<string, string>> | readonly Attribute[];

export function attributeList(given: Attributes = []): Attribute[] {
  const pairs: readonly { key: unknown; value: unknown }[] = isRecord(given)
    ? Object.entries(given).map(([key, value]) => ({ key, value }))
    : given;
  return pairs.map(({ key, value }) => {
    const name = requireText(key, "an attribute's key");
    if (typeof value === 'string') return { key: name, value };
    throw new IntegrationError('NonStringAttribute', `the attribute ${name} must be a string`);
  });
}

/** In the order of their UTF-8 bytes, as Go sorts. Store keys and entity keys depend on it. */
export function sortedAttributes(attributes: readonly Attribute[]): Attribute[] {
  const compare = (left: string, right: string): number =>
    Buffer.compare(Buffer.from(left), Buffer.from(right));
  return attributes.toSorted((a, b) => compare(a.key, b.key) || compare(a.value, b.value));
}
