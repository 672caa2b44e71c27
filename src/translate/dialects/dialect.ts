import type { Language, OtelAttributes, SpanData } from '../telemetry';

/** What has to change for a span to follow the semantic conventions. */
export interface Amendment extends Partial<
  Pick<SpanData, 'kind' | 'attributes' | 'job' | 'isDriverStep'>
> {
  /** What the dialect gives away, for a span whose resource names no language. */
  readonly language?: Language;
}

/** Nothing, for a span that does not speak it. */
export type Dialect = (span: SpanData) => Amendment | undefined;

/** For the tests that every span meets: V8 reads a key that is written out much faster. */
export const isText = (value: unknown): value is string =>
  typeof value === 'string' && value !== '';

export const namesDatabase = (attributes: OtelAttributes): boolean =>
  isText(attributes['db.system.name']) || isText(attributes['db.system']);

/** The first of the keys that holds text. */
export function textAt(attributes: OtelAttributes, ...keys: string[]): string | undefined {
  for (const key of keys) {
    const value = attributes[key];
    if (isText(value)) return value;
  }
  return undefined;
}

/** Fills in what the span does not say for itself, and leaves out the keys that this replaces. */
export function amended(
  attributes: OtelAttributes,
  additions: OtelAttributes,
  replaced?: RegExp,
): OtelAttributes {
  return Object.fromEntries([
    ...Object.entries(attributes).filter(([key]) => !replaced?.test(key)),
    ...Object.entries(additions).filter(([key, value]) => value != null && attributes[key] == null),
  ]);
}
