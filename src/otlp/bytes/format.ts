import type { ByteReader } from './byte-reader';

export type Format =
  | { type: 'gzip' | 'utf-8' | 'utf-16le' | 'utf-16be' | 'protobuf' | 'prefixed-protobuf' }
  | { type: 'unsupported'; description: string };

const SIGNATURE_BYTES = 8;
const PROTOBUF_SAMPLE_BYTES = 512;
const LENGTH_PREFIX_BYTES = 4;

/** The tags of protobuf's first two length-delimited fields. The first is also a line feed. */
const FIELD_1 = 0x0a;
const FIELD_2 = 0x12;
const TAB = 0x09;

/** Each pattern is matched against the first bytes, in hex. */
const UNSUPPORTED: [signature: RegExp, description: string][] = [
  [/^(.{8})?28b52ffd/, 'compressed with zstd'],
  [/^504b0304/, 'a zip archive'],
  [/^(fffe0000|0000feff)/, 'UTF-32 text'],
  [/^(efbbbf)?(0d|0a|20)*3c/, 'HTML or XML'],
];

export async function detectFormat(reader: ByteReader): Promise<Format> {
  const head = await reader.peek(SIGNATURE_BYTES);
  const [first, second] = head;
  if (first === 0x1f && second === 0x8b) return { type: 'gzip' };
  if (first !== undefined && first < TAB && head[LENGTH_PREFIX_BYTES] === FIELD_1)
    return { type: 'prefixed-protobuf' };
  // Every attribute and every scope has a field 2, and JSON never has that byte.
  if (first === FIELD_1 && second !== 0)
    if ((await reader.peek(PROTOBUF_SAMPLE_BYTES)).includes(FIELD_2)) return { type: 'protobuf' };

  const hex = head.toString('hex');
  const [, description] = UNSUPPORTED.find(([signature]) => signature.test(hex)) ?? [];
  if (description !== undefined) return { type: 'unsupported', description };

  // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
  if (/^(fffe|((?!00)..00){2})/.test(hex)) return { type: 'utf-16le' };
  if (/^(feff|(00(?!00)..){2})/.test(hex)) return { type: 'utf-16be' };
  return head.includes(0) ? { type: 'unsupported', description: 'binary data' } : { type: 'utf-8' };
}
