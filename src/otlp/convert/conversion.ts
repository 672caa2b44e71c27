import { isRecord } from '../../support/objects';
import type { Resource, Scope } from '../../translate/telemetry';
import { readAttributes } from './attributes';
import { type Fields, quoted, readList, readObject, readOptionalText, readText } from './fields';
import { BadInput, type Telemetry } from '../input';
import { MAX_BAD_RECORDS, MAX_NAMED_BAD_RECORDS } from '../limits';

const MAX_CACHED_RESOURCES = 256;
const MAX_RESOURCE_KEY_LENGTH = 16_384;

/** Gives equal resources one object, because later steps cache by its identity. */
export class ResourceCache {
  private readonly resources = new Map<string, Resource>();

  read(value: unknown): Resource {
    const { attributes } = readObject(value, 'resource');
    const key = JSON.stringify(attributes ?? []);
    const resource = this.resources.get(key) ?? { attributes: readAttributes(attributes) };
    if (key.length > MAX_RESOURCE_KEY_LENGTH) return resource;

    // A Map keeps insertion order, so this leaves the least recently used first.
    this.resources.delete(key);
    this.resources.set(key, resource);
    if (this.resources.size > MAX_CACHED_RESOURCES) {
      const [oldest = ''] = this.resources.keys();
      this.resources.delete(oldest);
    }
    return resource;
  }
}

/** Collects what one document holds, and what had to be left out of it. */
export class Conversion {
  readonly telemetry: Telemetry = { spans: [], metrics: [], logs: [] };
  private readonly namedCauses: string[] = [];
  private badRecords = 0;

  constructor(readonly resources: ResourceCache) {}

  get causes(): readonly string[] {
    const unnamed = this.badRecords - this.namedCauses.length;
    if (unnamed === 0) return this.namedCauses;
    const rest = this.badRecords >= MAX_BAD_RECORDS ? ', and then the rest of the document' : '';
    return [...this.namedCauses, `skipped ${unnamed} more bad records${rest}`];
  }

  /** Reads each member of a list. A bad one is reported, and its neighbours are kept. */
  each(list: unknown, noun: string, read: (member: Fields) => void): void {
    readList(list, `the ${noun} list`).forEach((member, index) => {
      if (this.badRecords >= MAX_BAD_RECORDS) return;
      try {
        read(readObject(member, 'it'));
      } catch (error) {
        if (!(error instanceof BadInput)) throw error;
        const name = isRecord(member) ? (member.name ?? member.operationName) : undefined;
        const label = typeof name === 'string' ? ` (${quoted(name)})` : '';
        this.report(`skipped ${noun} ${index + 1}${label}: ${error.message}`);
      }
    });
  }

  /** Walks the groups, such as `scopeSpans`, of one resource. */
  eachScope(
    resourceGroup: Fields,
    records: 'Spans' | 'Metrics' | 'Logs',
    read: (group: Fields, scope: Scope) => void,
  ): void {
    const groups =
      resourceGroup[`scope${records}`] ?? resourceGroup[`instrumentationLibrary${records}`];
    this.each(groups, 'scope', (group) => {
      const { name, version } = readObject(group.scope ?? group.instrumentationLibrary, 'scope');
      read(group, { name: readText(name, 'name'), version: readOptionalText(version, 'version') });
    });
  }

  private report(cause: string): void {
    if (++this.badRecords <= MAX_NAMED_BAD_RECORDS) this.namedCauses.push(cause);
  }
}
