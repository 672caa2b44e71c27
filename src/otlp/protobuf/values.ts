import { COST } from '../../support/heap-costs';
import type { OtelAttributes } from '../../translate/telemetry';
import type { Allowance } from '../allowance';
import { inAttribute, setAttribute } from '../convert/attributes';
import { readText } from '../convert/fields';
import { OverLimit } from '../input';
import { MAX_NESTING, TOO_DEEP } from '../limits';
import { ByteTable } from './byte-table';
import { RepeatedId } from './repeated-id';
import { ARRAY, BOOL, BYTES, DOUBLE, INT, KEY, KVLIST, MEMBER, STRING, VALUE } from './tags';
import { Wire } from './wire';

/** The messages around a span's attribute value: request, two groups, span, pair and value. */
const OUTER_DEPTH = 6;

interface Attribute {
  readonly key: string;
  readonly value: unknown;
}

/** Names and keys. Values, which may never repeat, would push them out. */
const texts = new ByteTable<string>(64);
const scalarAttributes = new ByteTable<Attribute>(128);

/** Decodes text, attributes and `AnyValue`s straight to plain values. */
export class ValueReader extends Wire {
  readonly traceIds = new RepeatedId(this);
  readonly parentIds = new RepeatedId(this);

  constructor(
    bytes: Buffer,
    readonly allowance: Allowance,
  ) {
    super(bytes);
  }

  readString(end: number, field: string): string {
    const valueEnd = this.enter(end);
    const start = this.position;
    let text = texts.take(this, valueEnd);
    if (text === undefined)
      texts.remember(this, start, (text = readText(this.readText(valueEnd), field)));
    return text;
  }

  /** The `KeyValue`s that have this tag, from here to `end`. */
  readAttributes(tag: number, end: number, depth = OUTER_DEPTH): OtelAttributes {
    const attributes: Record<string, unknown> = {};
    while (this.position < end) {
      const found = this.readTag(end);
      if (found === tag) this.readAttribute(attributes, this.enter(end), depth);
      else this.skip(found, end);
    }
    return attributes;
  }

  readAttribute(attributes: Record<string, unknown>, end: number, depth = OUTER_DEPTH): void {
    this.allowance.spend(COST.attribute);
    const { key, value } = scalarAttributes.take(this, end) ?? this.decodeAttribute(end, depth);
    setAttribute(attributes, key, value, this.allowance);
  }

  /** `null` if it is empty or of a type yet unknown. */
  readValue(end: number, depth = OUTER_DEPTH): unknown {
    let value: unknown = null;
    while (this.position < end) {
      const tag = this.readTag(end);
      if (tag === STRING) value = readText(this.readText(this.enter(end)), 'stringValue');
      else if (tag === INT) value = this.readInt64(end);
      else if (tag === BOOL) value = this.readVarint(end) !== 0;
      else if (tag === DOUBLE) value = this.readDouble(end);
      else if (tag === ARRAY) value = this.readArray(this.enterNested(end, depth), depth + 2);
      else if (tag === KVLIST)
        value = this.readAttributes(MEMBER, this.enterNested(end, depth), depth + 3);
      else if (tag === BYTES) value = this.readBytes(this.enter(end));
      else this.skip(tag, end);
    }
    return value;
  }

  private decodeAttribute(end: number, depth: number): Attribute {
    const start = this.position;
    const { spentBytes } = this.allowance;
    let key = '';
    let value: unknown = null;
    try {
      while (this.position < end) {
        const tag = this.readTag(end);
        if (tag === KEY) key = this.readString(end, 'an attribute key');
        else if (tag === VALUE) value = this.readValue(this.enter(end), depth);
        else this.skip(tag, end);
      }
    } catch (error) {
      throw key === '' ? error : inAttribute(key, error);
    }
    const attribute = { key, value };
    // Only what is not a scalar takes of the allowance.
    if (this.allowance.spentBytes === spentBytes) scalarAttributes.remember(this, start, attribute);
    return attribute;
  }

  private enterNested(end: number, depth: number): number {
    if (depth >= MAX_NESTING) throw new OverLimit(TOO_DEEP);
    this.allowance.spend(COST.container);
    return this.enter(end);
  }

  private readArray(end: number, depth: number): unknown[] {
    const items: unknown[] = [];
    this.each([MEMBER], end, (itemEnd) => {
      this.allowance.spend(COST.item + COST.string);
      items.push(this.readValue(itemEnd, depth));
    });
    // A list that grew by `push` has room for at least 17 items, which a copy has not.
    return items.slice();
  }

  private readBytes(end: number): Uint8Array {
    this.allowance.spend(COST.record);
    return new Uint8Array(this.bytes.subarray(this.advance(end - this.position, end), end));
  }
}
