import { COST } from '../../support/heap-costs';
import { isRecord } from '../../support/objects';
import type { Resource, Scope } from '../../translate/telemetry';
import { readAttributes } from './attributes';
import { type Fields, quoted, readList, readObject, readOptionalText, readText } from './fields';
import type { Allowance } from '../allowance';
import { BadDocument, BadInput, type Telemetry } from '../input';
import type { ResourceCache } from './resource-cache';
import { MAX_BAD_RECORDS, MAX_NAMED_BAD_RECORDS } from '../limits';

/** Collects what one document holds, and what had to be left out of it. */
export class Conversion {
  readonly telemetry: Telemetry = { spans: [], metrics: [], logs: [] };
  /** Points that say they have no value. They are left out, but through no fault. */
  emptyPoints = 0;
  private readonly namedCauses: string[] = [];
  private badRecords = 0;

  constructor(
    readonly resources: ResourceCache,
    readonly allowance: Allowance,
  ) {}

  get causes(): readonly string[] {
    const unnamed = this.badRecords - this.namedCauses.length;
    if (unnamed === 0) return this.namedCauses;
    const rest = this.hasGivenUp ? ', and then the rest of the document' : '';
    return [...this.namedCauses, `skipped ${unnamed} more bad records${rest}`];
  }

  get hasGivenUp(): boolean {
    return this.badRecords >= MAX_BAD_RECORDS;
  }

  /** Reads each member of a list. A bad one is reported, and its neighbours are kept. */
  each(list: unknown, noun: string, read: (member: Fields) => void): void {
    readList(list, `the ${noun} list`).forEach((member, index) => {
      if (this.hasGivenUp) return;
      this.allowance.spend(COST.record);
      try {
        read(readObject(member, 'it'));
      } catch (error) {
        const name = isRecord(member) ? (member.name ?? member.operationName) : undefined;
        this.skip(error, noun, index, name);
      }
    });
  }

  /** Reports why a record is left out. Any error that is not the record's own is thrown on. */
  skip(error: unknown, noun: string, index: number, name?: unknown): void {
    if (!(error instanceof BadInput) || error instanceof BadDocument) throw error;
    const label = typeof name === 'string' ? ` (${quoted(name)})` : '';
    this.report(`skipped ${noun} ${index + 1}${label}: ${error.message}`);
  }

  readResource(resource: unknown): Resource {
    const { attributes } = readObject(resource, 'resource');
    return this.resources.get(JSON.stringify(attributes ?? []), this.allowance, () =>
      readAttributes(attributes, this.allowance),
    );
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
      read(group, readScope(group.scope ?? group.instrumentationLibrary));
    });
  }

  report(cause: string): void {
    if (++this.badRecords <= MAX_NAMED_BAD_RECORDS) this.namedCauses.push(cause);
  }
}

export function readScope(scope: unknown): Scope {
  const { name, version } = readObject(scope, 'scope');
  return { name: readText(name, 'name'), version: readOptionalText(version, 'version') };
}
