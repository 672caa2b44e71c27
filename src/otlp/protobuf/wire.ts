import Pbf from 'pbf';
import { BadInput } from '../input';

export const VARINT = 0;
export const FIXED64 = 1;
export const DELIMITED = 2;
export const FIXED32 = 5;

const MAX_VARINT_BYTES = 10;

export function malformed(detail: string): BadInput {
  return new BadInput(`malformed message: ${detail}`);
}

/** `pbf` trusts its input. This checks that a value lies within its message before it is read. */
export class Wire {
  readonly pbf: Pbf;

  constructor(readonly bytes: Buffer) {
    this.pbf = new Pbf(bytes);
    // Its own view starts at the underlying memory, which a Buffer may share with others.
    this.pbf.dataView = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  readTag(end: number): number {
    const tag = this.readVarint(end);
    if (tag >>> 3 === 0) throw malformed('a field has the number 0');
    return tag;
  }

  /** Moves to the first byte of a value, past any length, and says where the value ends. */
  enterValue(wireType: number, end: number): number {
    const length = this.valueLength(wireType, end);
    if (this.pbf.pos + length > end) throw malformed('a field runs past the end of its message');
    return this.pbf.pos + length;
  }

  private valueLength(wireType: number, end: number): number {
    switch (wireType) {
      case VARINT:
        return this.varintLength(end);
      case FIXED64:
        return 8;
      case DELIMITED:
        return this.readVarint(end);
      case FIXED32:
        return 4;
      default:
        throw malformed(`unknown wire type ${wireType}`);
    }
  }

  private readVarint(end: number): number {
    this.varintLength(end);
    return this.pbf.readVarint();
  }

  private varintLength(end: number): number {
    const { pos } = this.pbf;
    const room = Math.min(MAX_VARINT_BYTES, end - pos, this.bytes.length - pos);
    for (let length = 1; length <= room; length++)
      if ((this.bytes[pos + length - 1] ?? 0) < 0x80) return length;
    throw malformed('a number does not end');
  }
}
