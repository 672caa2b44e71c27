import type { RawAttributes } from '../apm/attributes';
import { LIMITS } from '../apm/limits';

/** Turns a value into what may be sent. `owner` is the object that holds it. */
export type Cleaner = (value: unknown, owner?: RawAttributes) => unknown;

/** For a cleaner that goes by the value alone. Most attributes have the same one time after time. */
export function rememberingLast(clean: Cleaner): Cleaner {
  let last: unknown;
  let cleaned: unknown;
  return (value) => {
    if (value === last) return cleaned;
    const isSmall =
      typeof value === 'string'
        ? value.length <= LIMITS.attributeValueBytes
        : typeof value === 'number';
    if (!isSmall) return clean(value);
    cleaned = clean(value);
    last = value;
    return cleaned;
  };
}
