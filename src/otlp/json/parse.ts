import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../support/text';
import { quoted } from '../convert/fields';

export interface Json {
  readonly text: string;
  readonly value: unknown;
}

export interface JsonFault {
  readonly cause: string;
  /** Lines from the start of the document to the fault; 0 when its place is not known. */
  readonly lineOffset: number;
}

const BYTE_ORDER_MARK = /^\ufeff/;

// In valid JSON neither can match inside a string, where every quote follows a backslash.
const SNAKE_CASE_KEY = /(?:_[a-z]{1,20}){1,5}"\s*:/g;
const LONG_INTEGER = /([a-z]"\s*:\s*)(-?\d{16,})(?=\s*[,}])/g;

export function parseJson(bytes: Buffer): Json | JsonFault {
  const text = bytes.toString().replace(BYTE_ORDER_MARK, '');
  if (!isUtf8(bytes)) return encodingFault(text);
  try {
    return { text, value: JSON.parse(text) };
  } catch (error) {
    return syntaxFault(text.trimEnd(), messageOf(error));
  }
}

/** Puts quotes around long integers, which `JSON.parse` would round. */
export function withExactIntegers(text: string): string {
  return text.replace(LONG_INTEGER, '$1"$2"');
}

/** For OTLP, whose keys are all field names: users' own keys are values there. */
export function withCamelCaseKeys(text: string): string {
  return text.replace(SNAKE_CASE_KEY, (key) =>
    key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase()),
  );
}

export function countLineFeeds(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; index++) if (text[index] === '\n') count++;
  return count;
}

function encodingFault(text: string): JsonFault {
  const before = text.slice(0, text.indexOf('\ufffd'));
  const place = before === '' ? '' : ` after ${quoted(before.slice(-20))}`;
  return {
    cause: `invalid UTF-8 or UTF-16${place}; save the file as UTF-8`,
    lineOffset: countLineFeeds(before),
  };
}

function syntaxFault(text: string, message: string): JsonFault {
  if (!/^\s*[{[]/.test(text))
    return { cause: `not JSON: ${quoted(/.*/.exec(text)?.[0])}`, lineOffset: 0 };
  // V8 gives the place of most faults, but only in its message.
  const position = message.startsWith('Unexpected end')
    ? text.length
    : Number(/ at position (\d+)/.exec(message)?.[1] ?? 0);
  return {
    cause: position >= text.length ? 'the JSON is cut off' : `invalid JSON: ${message}`,
    lineOffset: countLineFeeds(text.slice(0, position)),
  };
}
