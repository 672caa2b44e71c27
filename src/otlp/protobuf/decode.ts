import { isUtf8 } from 'node:buffer';
import type { Fields } from '../convert/fields';
import { OverLimit, type Signal } from '../input';
import { MAX_NESTING, MAX_OBJECTS, TOO_DEEP, TOO_MANY_OBJECTS } from '../limits';
import { EXPORT_REQUESTS, type Message, type Scalar } from './schema';
import { DELIMITED, FIXED32, FIXED64, malformed, VARINT, Wire } from './wire';

const WIRE_TYPES: Readonly<Record<Scalar, number>> = {
  string: DELIMITED,
  bytes: DELIMITED,
  id: DELIMITED,
  bool: VARINT,
  uint: VARINT,
  sint32: VARINT,
  int64: VARINT,
  fixed32: FIXED32,
  fixed64: FIXED64,
  sfixed64: FIXED64,
  double: FIXED64,
};

/** Decodes an export request to the OTLP/JSON shape. Unknown fields are skipped. */
export function decodeProtobuf(bytes: Buffer, signal: Signal): Fields {
  return new Decoder(bytes).readMessage(EXPORT_REQUESTS[signal], bytes.length, 1);
}

class Decoder extends Wire {
  private objects = 0;

  readMessage(message: Message, end: number, depth: number): Fields {
    if (depth > MAX_NESTING) throw new OverLimit(TOO_DEEP);
    this.countObject();
    const fields: Record<string, unknown> = {};
    while (this.pbf.pos < end) {
      const tag = this.readTag(end);
      const wireType = tag & 7;
      const valueEnd = this.enterValue(wireType, end);
      const field = message[tag >>> 3];
      if (field) {
        const [name, type, repeated] = field;
        const list = repeated && ((fields[name] ??= []) as unknown[]);
        if (wireType === (typeof type === 'string' ? WIRE_TYPES[type] : DELIMITED)) {
          const value =
            typeof type === 'string'
              ? this.readScalar(type, valueEnd)
              : this.readMessage(type, valueEnd, depth + 1);
          if (list) list.push(value);
          else fields[name] = value;
        } else if (list && wireType === DELIMITED) this.readPacked(type as Scalar, valueEnd, list);
        else throw malformed(`${name} has the wrong wire type`);
      }
      this.pbf.pos = valueEnd;
    }
    return fields;
  }

  private readPacked(type: Scalar, end: number, list: unknown[]): void {
    while (this.pbf.pos < end) {
      this.countObject();
      const valueEnd = this.enterValue(WIRE_TYPES[type], end);
      list.push(this.readScalar(type, valueEnd));
      this.pbf.pos = valueEnd;
    }
  }

  /** 64-bit integers become text, as in JSON, since `pbf` would round them. */
  private readScalar(type: Scalar, end: number): unknown {
    const { bytes, pbf } = this;
    switch (type) {
      case 'string':
        return this.readText(end);
      case 'bytes':
        return bytes.toString('base64', pbf.pos, end);
      case 'id':
        return bytes.toString('hex', pbf.pos, end);
      case 'bool':
        return pbf.readBoolean();
      case 'uint':
        return pbf.readVarint();
      case 'sint32':
        return pbf.readSVarint();
      case 'int64': {
        const addGroup = (sum: bigint, byte: number): bigint => (sum << 7n) | BigInt(byte & 0x7f);
        return String(BigInt.asIntN(64, bytes.subarray(pbf.pos, end).reduceRight(addGroup, 0n)));
      }
      case 'fixed32':
        return pbf.readFixed32();
      case 'fixed64':
        return String(bytes.readBigUInt64LE(pbf.pos));
      case 'sfixed64':
        return String(bytes.readBigInt64LE(pbf.pos));
      case 'double': {
        const value = pbf.readDouble();
        return Number.isFinite(value) ? value : String(value);
      }
    }
  }

  /** Invalid UTF-8 stays bytes. The conversion then reports that record and keeps the others. */
  private readText(end: number): string | Buffer {
    const text = this.bytes.toString('utf8', this.pbf.pos, end);
    if (!text.includes('\ufffd')) return text;
    const raw = this.bytes.subarray(this.pbf.pos, end);
    return isUtf8(raw) ? text : raw;
  }

  private countObject(): void {
    if (++this.objects > MAX_OBJECTS) throw new OverLimit(TOO_MANY_OBJECTS);
  }
}
