export const MAX_UTF8_BYTES_PER_CODE_UNIT = 3;
/** V8 copies a shorter substring anyway. */
const MIN_VIEW_LENGTH = 13;

export function fitsBytes(text: string, maxBytes: number): boolean {
  if (text.length * MAX_UTF8_BYTES_PER_CODE_UNIT <= maxBytes) return true;
  return text.length <= maxBytes && Buffer.byteLength(text) <= maxBytes;
}

/** The longest prefix of whole characters that takes at most `maxBytes` in UTF-8. */
export function truncateBytes(text: string, maxBytes: number): string {
  if (fitsBytes(text, maxBytes)) return text;
  const buffer = Buffer.allocUnsafe(maxBytes);
  // `write` never stores part of a character. The slice spares it the rest of a huge string.
  return buffer.toString('utf8', 0, buffer.write(text.slice(0, maxBytes + 1)));
}

/** A copy that can be kept: V8 makes a substring a view that holds its whole source alive. */
export function detached(text: string): string {
  return text.length < MIN_VIEW_LENGTH ? text : Buffer.from(text).toString();
}

/** Spells out control and direction characters, so that text cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  try {
    const message: unknown = thrown instanceof Error ? thrown.message : thrown;
    return String(message);
  } catch {
    return 'a value that cannot be printed';
  }
}
