import { AttributeFilter, type Destination } from '../apm/attribute-filter';
import type { Attributes, RawAttributes } from '../apm/attributes';
import { LIMITS } from '../apm/limits';
import type { Settings } from '../config/settings';
import type { Ledger } from '../support/ledger';
import { setOwn } from '../support/objects';
import { toScalar } from '../support/scalar';
import { fitsBytes, truncateBytes } from '../support/text';

/** Query parameters are sent only when an include rule names them. */
const isOptIn = (key: string): boolean => key.startsWith('request.parameters.');

/** Where instrumentation copies an error's text to: `http.error_message`, `exception.message`, … */
const ERROR_TEXT = /(?:^|\.)(?:error|exception)[._](?:message|stack|stacktrace)$/;

const withoutErrorText = (attributes: RawAttributes): RawAttributes =>
  Object.fromEntries(Object.entries(attributes).filter(([key]) => !ERROR_TEXT.test(key)));

/** Decides which attributes are sent, and brings them within the collector's limits. */
export class AttributePolicy {
  private readonly filter: AttributeFilter;

  constructor(
    private readonly settings: Settings,
    private readonly ledger: Ledger,
  ) {
    this.filter = new AttributeFilter(settings);
  }

  allows(key: string, destination: Destination): boolean {
    return this.filter.allows(key, destination, !isOptIn(key));
  }

  user(attributes: RawAttributes, destination: Destination): Attributes {
    const { highSecurity, errorCollector } = this.settings;
    if (highSecurity) return {};
    const given = errorCollector.stripMessages ? withoutErrorText(attributes) : attributes;
    return this.limited(given, destination);
  }

  /** With no destination, as for custom events and logs, only the limits apply. */
  limited(
    attributes: RawAttributes,
    destination?: Destination,
    maxCount: number = LIMITS.userAttributes,
    maxValueBytes: number = LIMITS.attributeValueBytes,
  ): Attributes {
    const kept: Attributes = {};
    let count = 0;
    for (const key of Object.keys(attributes)) {
      const given = attributes[key];
      if (given === undefined || given === null || (destination && !this.allows(key, destination)))
        continue;
      const value = toScalar(given);
      if (value === undefined) this.ledger.add('invalid', 'attributes');
      else if (!fitsBytes(key, LIMITS.attributeKeyBytes))
        this.ledger.add('too_large', 'attributes');
      else if (++count > maxCount) this.ledger.add('over_limit', 'attributes');
      else
        setOwn<Attributes[string]>(
          kept,
          key,
          typeof value === 'string' ? truncateBytes(value, maxValueBytes) : value,
        );
    }
    return kept;
  }
}
