import { IntegrationError } from './errors';

/** How a value becomes a field of a metric set. */
export const SourceType = {
  /** The value as it is. */
  GAUGE: 'GAUGE',
  /** The change per second since the last value. */
  RATE: 'RATE',
  /** The change since the last value. */
  DELTA: 'DELTA',
  /** A string that describes the set. */
  ATTRIBUTE: 'ATTRIBUTE',
  /** RATE, for a total that falls only when it is reset. */
  PRATE: 'PRATE',
  /** DELTA, for a total that falls only when it is reset. */
  PDELTA: 'PDELTA',
} as const;

export type SourceType = keyof typeof SourceType;

/** Looks a source type up by its name, in any letter case. */
export function sourceTypeForName(name: string): SourceType {
  const names = Object.values(SourceType);
  const found = names.find((candidate) => candidate === name.toUpperCase());
  if (found) return found;
  throw new IntegrationError(
    'UnknownSourceType',
    `there is no source type "${name}": use one of ${names.join(', ')}`,
  );
}
