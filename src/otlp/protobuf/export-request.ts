import { COST } from '../../support/heap-costs';
import type { MetricData, Resource, Scope } from '../../translate/telemetry';
import { type Conversion, readScope } from '../convert/conversion';
import { readLog } from '../convert/logs';
import { readMetric } from '../convert/metrics';
import type { Signal } from '../input';
import { decodeFields } from './fields';
import { GROUP_HEAD, RECORDS, RESOURCE_GROUPS, SCOPE_GROUPS } from './outline';
import * as schema from './schema';
import { Sealer } from './sealed';
import { decodeSpan, findSpanName } from './span';
import { ValueReader } from './values';
import { DELIMITED, tagOf } from './wire';

const RESOURCE_ATTRIBUTE = tagOf(1, DELIMITED);

/** Decodes an export request into `conversion`. Unknown fields are skipped. */
export function decodeProtobuf(bytes: Buffer, signal: Signal, conversion: Conversion): void {
  new RequestDecoder(bytes, conversion).decode(signal);
}

class RequestDecoder {
  private readonly wire: ValueReader;

  constructor(
    bytes: Buffer,
    private readonly conversion: Conversion,
  ) {
    this.wire = new ValueReader(bytes, conversion.allowance);
  }

  decode(signal: Signal): void {
    this.each(RESOURCE_GROUPS, this.wire.bytes.length, 'resource', (end) => {
      const resource = this.decodeResource(end);
      const metrics: MetricData[] = [];
      this.each(SCOPE_GROUPS, end, 'scope', (groupEnd) => {
        const scope = this.decodeScope(groupEnd);
        if (signal === 'traces') this.decodeSpans(groupEnd, scope, resource);
        else if (signal === 'logs') this.decodeLogs(groupEnd, scope, resource);
        else this.decodeMetrics(groupEnd, scope, metrics);
      });
      if (signal === 'metrics') this.conversion.telemetry.metrics.push({ resource, metrics });
    });
  }

  private decodeSpans(groupEnd: number, scope: Scope, resource: Resource): void {
    const { wire } = this;
    const { spans, sealedSpans } = this.conversion.telemetry;
    const sealer = sealedSpans && new Sealer(wire, groupEnd, scope, resource);
    const read = (end: number): void => {
      const sealed = sealer?.seal(end);
      if (sealed) sealedSpans?.push(sealed);
      else spans.push(decodeSpan(wire, end, scope, resource));
    };
    this.each(RECORDS, groupEnd, 'span', read, (end) => findSpanName(wire, end));
  }

  private decodeLogs(groupEnd: number, scope: Scope, resource: Resource): void {
    const { telemetry, allowance } = this.conversion;
    this.each(RECORDS, groupEnd, 'log record', (end) => {
      const record = decodeFields(this.wire, schema.logRecord, end);
      telemetry.logs.push(readLog(record, scope, resource, allowance));
    });
  }

  private decodeMetrics(groupEnd: number, scope: Scope, metrics: MetricData[]): void {
    let name: unknown;
    const read = (end: number): void => {
      const metric = decodeFields(this.wire, schema.metric, end);
      name = metric.name;
      metrics.push(readMetric(metric, scope, this.conversion));
    };
    this.each(RECORDS, groupEnd, 'metric', read, () => name);
  }

  private decodeResource(groupEnd: number): Resource {
    const { wire } = this;
    const groupStart = wire.position;
    const end = this.enterHead(groupEnd);
    const encoded = wire.bytes.toString('latin1', wire.position, end);
    const resource = this.conversion.resources.get(encoded, wire.allowance, () =>
      wire.readAttributes(RESOURCE_ATTRIBUTE, end),
    );
    wire.position = groupStart;
    return resource;
  }

  private decodeScope(groupEnd: number): Scope {
    const groupStart = this.wire.position;
    const scope = readScope(decodeFields(this.wire, schema.scope, this.enterHead(groupEnd)));
    this.wire.position = groupStart;
    return scope;
  }

  /** Enters a group's resource or scope, which may stand after its records. None reads as empty. */
  private enterHead(groupEnd: number): number {
    const { wire } = this;
    while (wire.position < groupEnd) {
      const tag = wire.readTag(groupEnd);
      if (tag === GROUP_HEAD) return wire.enter(groupEnd);
      wire.skip(tag, groupEnd);
    }
    return groupEnd;
  }

  /** Reads each member of a list. A bad one is reported, and its neighbours are kept. */
  private each(
    tags: readonly number[],
    end: number,
    noun: string,
    read: (end: number) => unknown,
    nameOf?: (end: number) => unknown,
  ): void {
    const { wire, conversion } = this;
    let index = 0;
    wire.each(tags, end, (memberEnd) => {
      if (conversion.hasGivenUp) return;
      wire.allowance.spend(COST.record);
      const start = wire.position;
      try {
        read(memberEnd);
      } catch (error) {
        wire.position = start;
        conversion.skip(error, noun, index, nameOf?.(memberEnd));
      }
      index++;
    });
  }
}
