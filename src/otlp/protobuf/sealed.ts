/** Checks spans without decoding them, for a consumer that will hold them for a while. */
import { isUtf8 } from 'node:buffer';
import { COST } from '../../support/heap-costs';
import type { Resource, Scope } from '../../translate/telemetry';
import { mayBeIndex } from '../convert/attributes';
import { SPAN_ID_BYTES, TRACE_ID_BYTES } from '../convert/fields';
import { isParentRemote, kindOf } from '../convert/spans';
import type { Parcel, SealedSpan } from '../input';
import { ProtobufParcel } from './parcel';
import { isPlainId } from './span';
import {
  ARRAY,
  ATTRIBUTE,
  BYTES,
  EVENT,
  EVENT_ATTRIBUTE,
  EVENT_NAME,
  FLAGS,
  KEY,
  KIND,
  KVLIST,
  LINK,
  MEMBER,
  NAME,
  PARENT_ID,
  SPAN_ID,
  START,
  STATUS,
  STATUS_MESSAGE,
  STRING,
  TRACE_ID,
  TRACE_STATE,
  VALUE,
} from './tags';
import type { ValueReader } from './values';

const HIGH_BITS = 0x80808080 | 0;

/**
 * Seals the spans of one scope. It vouches only for the usual: a span with anything odd or wrong
 * is left to `decodeSpan`, which alone says what is a fault.
 */
export class Sealer {
  private parcel: Parcel | undefined;
  /** Of the parcel in the request. */
  private readonly offset: number;
  /** Where the field of the next span starts, or an unknown one before it. */
  private nextStart = 0;
  /** What the span at hand will take of the allowance. */
  private cost = 0;

  constructor(
    private readonly wire: ValueReader,
    private readonly groupEnd: number,
    private readonly scope: Scope,
    private readonly resource: Resource,
  ) {
    this.offset = wire.position;
  }

  /** Is to be given each span in turn. If it gives nothing, the cursor has not moved. */
  seal(end: number): SealedSpan | undefined {
    const { wire, nextStart } = this;
    const { position } = wire;
    this.nextStart = end - this.offset;
    this.cost = 0;
    const sealed = this.skim(nextStart, end);
    if (sealed) wire.allowance.spend(this.cost);
    else wire.position = position;
    return sealed;
  }

  private skim(start: number, end: number): SealedSpan | undefined {
    const { wire, scope, resource } = this;
    let traceId = '';
    let idHigh = 0;
    let idLow = 0;
    let parentId = '';
    let traceState: string | Buffer = '';
    let kind = 0;
    let flags = 0;
    let eventCount = 0;
    let hasStart = false;
    let isUsual = true;

    while (isUsual && wire.position < end) {
      const tag = wire.readTag(end);
      if (tag === ATTRIBUTE) isUsual = this.isUsualAttribute(wire.enter(end));
      else if (tag === TRACE_ID) traceId = wire.traceIds.read(wire.enter(end));
      else if (tag === PARENT_ID) parentId = wire.parentIds.read(wire.enter(end));
      else if (tag === NAME) isUsual = this.isText(wire.enter(end));
      else if (tag === KIND) kind = wire.readVarint(end);
      else if (tag === FLAGS) flags = wire.readFixed32(end);
      else if (tag === STATUS) isUsual = this.isUsualPart(wire.enter(end), STATUS_MESSAGE);
      else if (tag === LINK) isUsual = false;
      else if (tag === SPAN_ID) {
        if (wire.enter(end) - wire.position !== SPAN_ID_BYTES) return undefined;
        idHigh = wire.view.getInt32(wire.advance(4, end));
        idLow = wire.view.getInt32(wire.advance(4, end));
      } else if (tag === TRACE_STATE) {
        traceState = wire.readText(wire.enter(end));
        isUsual = typeof traceState === 'string';
      } else if (tag === EVENT) {
        eventCount++;
        this.cost += COST.record;
        isUsual = this.isUsualPart(wire.enter(end), EVENT_NAME, EVENT_ATTRIBUTE);
      } else {
        hasStart ||= tag === START;
        wire.skip(tag, end);
      }
    }

    const hasPlainIds =
      isPlainId(traceId, TRACE_ID_BYTES) &&
      (idHigh | idLow) !== 0 &&
      (parentId === '' || isPlainId(parentId, SPAN_ID_BYTES));
    if (!isUsual || !hasStart || !hasPlainIds) return undefined;
    return {
      traceId,
      idHigh,
      idLow,
      parentSpanId: parentId || undefined,
      parentIsRemote: isParentRemote(flags),
      kind: kindOf(kind),
      traceState: (traceState as string) || undefined,
      resource,
      parcel: (this.parcel ??= new ProtobufParcel(
        wire.bytes.subarray(this.offset, this.groupEnd),
        scope,
        resource,
      )),
      start,
      end: end - this.offset,
      eventCount,
      contentBytes: this.cost,
    };
  }

  /** A status or an event. */
  private isUsualPart(end: number, textTag: number, attributeTag?: number): boolean {
    const { wire } = this;
    let isUsual = true;
    while (isUsual && wire.position < end) {
      const tag = wire.readTag(end);
      if (tag === textTag) isUsual = this.isText(wire.enter(end));
      else if (tag === attributeTag) isUsual = this.isUsualAttribute(wire.enter(end));
      else wire.skip(tag, end);
    }
    return isUsual;
  }

  /** A key and then a value, and nothing else. */
  private isUsualAttribute(end: number): boolean {
    const { wire } = this;
    this.cost += COST.attribute;
    if (!wire.takeTag(KEY, end)) return false;
    const keyEnd = wire.enter(end);
    if (mayBeIndex(wire.bytes[wire.position] ?? 0) || !this.isText(keyEnd)) return false;
    return wire.takeTag(VALUE, end) && wire.enter(end) === end && this.isUsualValue(end, true);
  }

  private isUsualValue(end: number, mayBeList: boolean): boolean {
    const { wire } = this;
    if (wire.position === end) return true;
    const tag = wire.readTag(end);
    if (tag === STRING) return wire.enter(end) === end && this.isText(end);
    if (tag === ARRAY) return mayBeList && wire.enter(end) === end && this.isUsualList(end);
    if (tag === KVLIST || tag === BYTES) return false;
    wire.skip(tag, end);
    return wire.position === end;
  }

  private isUsualList(end: number): boolean {
    const { wire } = this;
    this.cost += COST.container;
    while (wire.position < end) {
      this.cost += COST.item + COST.string;
      if (!wire.takeTag(MEMBER, end) || !this.isUsualValue(wire.enter(end), false)) return false;
    }
    return true;
  }

  /** Moves past it. Nearly all text is ASCII, which shows four bytes at a time. */
  private isText(end: number): boolean {
    const { view, bytes, position: start } = this.wire;
    this.wire.position = end;
    let bits = 0;
    let index = start;
    for (; index + 4 <= end; index += 4) bits |= view.getInt32(index, true);
    for (; index < end; index++) bits |= view.getUint8(index);
    return (bits & HIGH_BITS) === 0 || isUtf8(bytes.subarray(start, end));
  }
}
