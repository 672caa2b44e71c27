import type { Attributes, RawAttributes } from '../apm/attributes';
import { LIMITS } from '../apm/limits';
import type { Settings } from '../config/settings';
import { KeyTrail } from '../support/key-trail';
import type { Ledger } from '../support/ledger';
import { setOwn } from '../support/objects';
import { mayBeDropped, renameDropped } from '../support/reserved-names';
import { toScalar } from '../support/scalar';
import { fitsBytes, truncateBytes } from '../support/text';
import { AttributeFilter, type Destination, type Signal } from './attribute-filter';
import { rememberingLast, type Cleaner } from './cleaner';
import { isContentEvent } from './content-keys';
import { isDatabaseName } from './key-kinds';
import { safeDatabaseName, safeText } from './text';
import { ValueCleaner } from './value-cleaner';

/** What is done with the values of one key. Nothing stands for a key that is not sent. */
interface Treatment {
  readonly key: string;
  readonly isTooLarge: boolean;
  readonly clean: Cleaner;
}

type Treatments = KeyTrail<Treatment | undefined>;

const asGiven: Cleaner = (value) => value;

function treatment(key: string, clean: Cleaner | undefined): Treatment | undefined {
  const isTooLarge = !fitsBytes(key, LIMITS.attributeKeyBytes);
  return clean && { key: isTooLarge ? key : safeText(key), isTooLarge, clean };
}

/** The names of agent attributes are ours, and only their text needs cleaning. */
function agentCleaner(key: string): Cleaner {
  if (key === 'error.message' || key === 'status.description') return asGiven;
  const clean = isDatabaseName(key) || key === 'database_name' ? safeDatabaseName : safeText;
  return rememberingLast((value) => (typeof value === 'string' ? clean(value) : value));
}

const contentEvent = (name: string | undefined): string | undefined =>
  name !== undefined && isContentEvent(name) ? name : undefined;

/** Decides which attributes are sent, cleans them, and brings them within the collector's limits. */
export class AttributePolicy {
  private readonly filter: AttributeFilter;
  private readonly cleaners = new Map<Destination | Signal, ValueCleaner>();
  private readonly forUser = new Map<Destination | Signal, Treatments>();
  private readonly forAgent = new Map<Destination, Treatments>();
  private readonly forCleaned: Treatments = new KeyTrail((key) => treatment(key, asGiven));

  constructor(
    private readonly settings: Settings,
    private readonly ledger: Ledger,
  ) {
    this.filter = new AttributeFilter(settings);
  }

  allows(key: string, destination: Destination): boolean {
    return this.filter.allows(key, destination);
  }

  /** Attributes that the translation has named. */
  agent(attributes: RawAttributes, destination: Destination): Attributes {
    let treatments = this.forAgent.get(destination);
    if (!treatments) {
      treatments = new KeyTrail((key) =>
        this.allows(key, destination) ? treatment(key, agentCleaner(key)) : undefined,
      );
      this.forAgent.set(destination, treatments);
    }
    return this.apply(treatments, attributes);
  }

  /** Attributes that the app or its instrumentation has named. */
  user(attributes: RawAttributes, destination: Destination, eventName?: string): Attributes {
    if (this.settings.highSecurity) return {};
    const kept = this.apply(this.userTreatments(destination, eventName), attributes);
    return renameDropped(kept, destination === 'spanEvents');
  }

  customEvent(attributes: RawAttributes): Attributes {
    return renameDropped(this.apply(this.userTreatments('customEvents'), attributes));
  }

  logAttributes(attributes: RawAttributes, eventName: string | undefined): Attributes {
    const treatments = this.userTreatments('logs', eventName);
    return this.apply(treatments, attributes, LIMITS.logAttributes, LIMITS.logAttributeValueBytes);
  }

  logMessage(body: unknown, eventName: string | undefined): string {
    const cleaned = this.cleanerOf('logs').body(body, contentEvent(eventName));
    return truncateBytes(String(toScalar(cleaned) ?? ''), LIMITS.logMessageBytes);
  }

  /** A metric set has been through the `DimensionPolicy`, so only the limits apply. */
  metricSet(attributes: RawAttributes): Attributes {
    return renameDropped(this.apply(this.forCleaned, attributes));
  }

  /** Whether `metricSet` is sure to leave this key as it is. */
  keepsMetricSetKey(key: string): boolean {
    const { meaning } = this.forCleaned.next(this.forCleaned.start, key);
    return meaning?.key === key && !meaning.isTooLarge && !mayBeDropped(key);
  }

  private cleanerOf(destination: Destination | Signal): ValueCleaner {
    let cleaner = this.cleaners.get(destination);
    if (!cleaner) {
      const { stripMessages } = this.settings.errorCollector;
      cleaner = new ValueCleaner(this.filter, destination, stripMessages);
      this.cleaners.set(destination, cleaner);
    }
    return cleaner;
  }

  private userTreatments(destination: Destination | Signal, eventName?: string): Treatments {
    const within = contentEvent(eventName);
    const known = within === undefined ? this.forUser.get(destination) : undefined;
    if (known) return known;
    const cleaner = this.cleanerOf(destination);
    const treatments = new KeyTrail((key) => treatment(key, cleaner.cleanerFor(key, within)));
    if (within === undefined) this.forUser.set(destination, treatments);
    return treatments;
  }

  private apply(
    treatments: Treatments,
    attributes: RawAttributes,
    maxCount: number = LIMITS.userAttributes,
    maxValueBytes: number = LIMITS.attributeValueBytes,
  ): Attributes {
    const kept: Attributes = {};
    let step = treatments.start;
    let count = 0;
    for (const key of Object.keys(attributes)) {
      const given = attributes[key];
      if (given === undefined || given === null) continue;
      step = treatments.next(step, key);
      const { meaning } = step;
      if (!meaning) continue;
      // What has no room is not worth cleaning.
      const value = toScalar(count < maxCount ? meaning.clean(given, attributes) : given);
      if (value === undefined) this.ledger.add('invalid', 'attributes');
      else if (meaning.isTooLarge) this.ledger.add('too_large', 'attributes');
      else if (++count > maxCount) this.ledger.add('over_limit', 'attributes');
      else
        setOwn<Attributes[string]>(
          kept,
          meaning.key,
          typeof value === 'string' ? truncateBytes(value, maxValueBytes) : value,
        );
    }
    return kept;
  }
}
