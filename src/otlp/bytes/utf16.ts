import { StringDecoder } from 'node:string_decoder';

const LONE_SURROGATE = /\p{Cs}/u;

/** Never valid in UTF-8. It stands for a broken character, so that its line is reported. */
const INVALID = Buffer.of(0xff);

export async function* utf16ToUtf8(
  chunks: AsyncIterable<Buffer>,
  encoding: 'utf-16le' | 'utf-16be',
): AsyncGenerator<Buffer> {
  const decoder = new StringDecoder('utf16le');
  let oddByte: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([oddByte, chunk]);
    const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
    oddByte = bytes.subarray(units.length);
    const parts = decoder
      .write(encoding === 'utf-16be' ? units.swap16() : units)
      .split(LONE_SURROGATE);
    yield Buffer.concat(parts.flatMap((part) => [INVALID, Buffer.from(part)]).slice(1));
  }
  if (decoder.end() !== '' || oddByte.length > 0) yield INVALID;
}
