import { COST } from '../../support/heap-costs';
import { Encoded } from '../convert/attributes';
import type { Fields } from '../convert/fields';
import type { Message, Scalar } from './schema';
import type { ValueReader } from './values';
import { DELIMITED, FIXED32, FIXED64, malformed, VARINT } from './wire';

type Plain = Exclude<Scalar, 'attributes' | 'value'>;

const WIRE_TYPES: Readonly<Record<Scalar, number>> = {
  string: DELIMITED,
  id: DELIMITED,
  attributes: DELIMITED,
  value: DELIMITED,
  bool: VARINT,
  uint: VARINT,
  sint32: VARINT,
  fixed32: FIXED32,
  fixed64: FIXED64,
  sfixed64: FIXED64,
  double: FIXED64,
};

/** Decodes a message to the OTLP/JSON shape, so that both encodings are checked by one reader. */
export function decodeFields(wire: ValueReader, message: Message, end: number): Fields {
  wire.allowance.spend(COST.container + COST.member);
  const fields: Record<string, unknown> = {};
  while (wire.position < end) {
    const start = wire.position;
    const tag = wire.readTag(end);
    const field = message[tag >>> 3];
    if (!field) {
      wire.skip(tag, end);
      continue;
    }
    const [name, type, repeated] = field;
    const list = repeated && ((fields[name] ??= []) as unknown[]);
    if ((tag & 7) !== (typeof type === 'string' ? WIRE_TYPES[type] : DELIMITED)) {
      if (!list || (tag & 7) !== DELIMITED) throw malformed(`${name} has the wrong wire type`);
      for (const packedEnd = wire.enter(end); wire.position < packedEnd;)
        append(wire, list, decodePlain(wire, type as Plain, packedEnd));
    } else if (type === 'attributes') {
      fields[name] ??= later(wire, start, () => wire.readAttributes(tag, end));
      wire.skip(tag, end);
    } else if (type === 'value') {
      fields[name] = later(wire, wire.position, () => wire.readValue(wire.enter(end)));
      wire.skip(tag, end);
    } else {
      const value =
        typeof type === 'string'
          ? decodePlain(wire, type, end)
          : decodeFields(wire, type, wire.enter(end));
      if (list) append(wire, list, value);
      else fields[name] = value;
    }
  }
  return fields;
}

/** The item is held twice: here, and in the list that is converted from this one. */
function append(wire: ValueReader, list: unknown[], item: unknown): void {
  wire.allowance.spend(2 * COST.item);
  list.push(item);
}

/** Put off until its record is read, so that a fault in it costs that record alone. */
function later<Value>(wire: ValueReader, position: number, decode: () => Value): Encoded<Value> {
  wire.allowance.spend(COST.record);
  return new Encoded(() => {
    wire.position = position;
    return decode();
  });
}

function decodePlain(wire: ValueReader, type: Plain, end: number): unknown {
  switch (type) {
    case 'string':
      return wire.readText(wire.enter(end));
    case 'id':
      return wire.readHex(wire.enter(end));
    case 'bool':
      return wire.readVarint(end) !== 0;
    case 'uint':
      return wire.readVarint(end);
    case 'sint32': {
      const zigzag = wire.readVarint(end);
      return (zigzag >>> 1) ^ -(zigzag & 1);
    }
    case 'fixed32':
      return wire.readFixed32(end);
    case 'fixed64':
      return exact(wire.view.getBigUint64(wire.advance(8, end), true));
    case 'sfixed64':
      return exact(wire.view.getBigInt64(wire.advance(8, end), true));
    case 'double':
      return wire.readDouble(end);
  }
}

/** As in JSON, an integer that a double would round is text. */
function exact(integer: bigint): number | string {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : String(integer);
}
