import { ERROR_TEXT, type RawAttributes } from '../apm/attributes';
import { LIMITS } from '../apm/limits';
import { jsonIn } from '../support/json';
import { isRecord, setOwn } from '../support/objects';
import { toScalar } from '../support/scalar';
import type { AttributeFilter, Destination, Signal } from './attribute-filter';
import { rememberingLast, type Cleaner } from './cleaner';
import { isChatContent } from './content-keys';
import { isDatabaseName, kindOfKey, type KeyKind } from './key-kinds';
import { isHarmlessValue, namesSecret, REDACTED } from './secret-keys';
import { findStatement, opensWithVerb } from './sql/find-statement';
import { obfuscateSql } from './sql/obfuscate';
import { MAX_READ_LENGTH, safeAddress, safeDatabaseName, safeText, safeUrl } from './text';

/** How the text below a name is treated. */
interface Place {
  readonly path: string;
  readonly name: string;
  readonly kind: KeyKind | 'asWritten' | 'inQuery';
  /** An include rule has named this content, or what holds it. */
  readonly isIncluded: boolean;
}

/** The bounds on the work for one value. What lies past them is not sent. */
interface Walk {
  room: number;
  readonly ancestors: unknown[];
}

const ROOM = 2 * LIMITS.logMessageBytes;
const ROOM_PER_MEMBER = 16;
const MAX_DEPTH = 16;
const MAX_REMEMBERED_PATHS = 2000;

const LOGGED_ERROR_TEXT = /(?:^|\.)(?:err|cause)\.(?:message|stack)$/;
const JSON_OPENING = /^\s{0,16}(?:[{[]|"[{[])/;
const CUT_JSON_OPENING = /^[\s[]{0,16}\{\s{0,16}"/;
const NAMED_VALUE = /^(?:value|args)$/i;
const NUMERIC = /^[\d.]{1,12}$/;

function parsedJson(text: string): unknown {
  return text.length <= ROOM && JSON_OPENING.test(text) ? jsonIn(text) : undefined;
}

const isStatement = (value: unknown): boolean =>
  typeof value === 'string' &&
  (/^\s*(?:select|insert|update|delete|call)\s.*(?:\?|\$1)/i.test(value.slice(0, 1024)) ||
    findStatement(value.slice(0, MAX_READ_LENGTH)) >= 0);

function hasStatement(owner: RawAttributes | undefined, prefix: string): boolean {
  const sql = owner?.[`${prefix}sql`];
  if (typeof sql === 'string' && opensWithVerb(sql)) return true;
  return ['sql', 'query', 'text', 'statement'].some((name) => isStatement(owner?.[prefix + name]));
}

/** `{ name: 'Authorization', value }` and ioredis's `{ name: 'auth', args }`. */
function isValueOfNamedSecret(name: string, owner: RawAttributes | undefined): boolean {
  if (!owner || !NAMED_VALUE.test(name)) return false;
  const label = owner.name ?? owner.key ?? owner.Name ?? owner.Key;
  return typeof label === 'string' && namesSecret(label);
}

/** In raw headers, pairs and command lines, a value follows its name. */
function followsSecretName(list: readonly unknown[], index: number, { path }: Place): boolean {
  const before = list[index - 1];
  if (typeof before !== 'string' || !/^[\w-]{1,64}$/.test(before)) return false;
  const isInPairs = index % 2 === 1 && /header|entries|pairs|args|env|metadata/i.test(path);
  return (isInPairs || before.startsWith('--')) && namesSecret(before);
}

function safeQuery(text: string, path: string): string {
  if (/^\??[\w.%[\]-]+=(?!=)/.test(text.slice(0, 128))) return REDACTED;
  const isSql = /(?:sql|stmt)$/i.test(path) && opensWithVerb(text);
  return isSql ? obfuscateSql(text.slice(0, MAX_READ_LENGTH), 'unknown') : safeText(text);
}

/** Cleans the attributes of one destination: objects, lists and JSON text member by member. */
export class ValueCleaner {
  private readonly kinds = new Map<string, KeyKind>();

  constructor(
    private readonly filter: AttributeFilter,
    private readonly destination: Destination | Signal,
    private readonly stripsErrorText: boolean,
  ) {}

  /** Nothing, if the attribute is not sent. `within` names the event whose content it may be. */
  cleanerFor(key: string, within?: string): Cleaner | undefined {
    if (!this.filter.allows(key, this.destination)) return undefined;
    const parent = within === undefined || key.includes('.') ? undefined : this.root(within);
    const place = this.placeOf(key, parent);
    const keepsDatabase = this.destination === 'metrics' || this.destination === 'customEvents';
    if (!place || (place.kind === 'database' && !keepsDatabase)) return undefined;
    const cleaner: Cleaner = (value, owner) => this.cleanAt(place, value, owner);
    const goesByOwner = place.kind === 'operands' || NAMED_VALUE.test(place.name);
    return goesByOwner ? cleaner : rememberingLast(cleaner);
  }

  /** A log's body. Text is a message, and goes as written unless it is JSON. */
  body(body: unknown, within?: string): unknown {
    const place = this.root(within ?? '');
    const structure = typeof body === 'string' ? parsedJson(body) : body;
    if (within !== undefined && !isRecord(structure) && !place.isIncluded) return undefined;
    if (typeof body !== 'string' || typeof structure === 'object') return this.cleanAt(place, body);
    // JSON that was cut off, or is too long to parse, is cleaned as text.
    return CUT_JSON_OPENING.test(body) ? safeText(body, LIMITS.logMessageBytes) : body;
  }

  private root(path: string): Place {
    const isIncluded = path !== '' && this.filter.inclusion(path, this.destination) !== undefined;
    return { path, name: '', kind: 'plain', isIncluded };
  }

  private placeOf(name: string, parent: Place | undefined, isChat = false): Place | undefined {
    const { filter, destination } = this;
    const path = parent?.path ? `${parent.path}.${name}` : name;
    const inclusion = filter.inclusion(path, destination);
    const isErrorText = ERROR_TEXT.test(path) || LOGGED_ERROR_TEXT.test(path);
    if (isErrorText && this.stripsErrorText) return undefined;
    if (parent && filter.excludesMember(path, parent.path, destination)) return undefined;

    let kind: Place['kind'] = isChat ? 'content' : this.kindOf(path);
    const isIncluded =
      parent?.isIncluded === true || (kind === 'content' && inclusion !== undefined);
    if (kind === 'withheld' || (kind === 'content' && !isIncluded)) return undefined;
    if (kind === 'content' && parent && namesSecret(name)) kind = 'secret';
    else if (inclusion === 'exact' && (kind === 'secret' || kind === 'tokens')) kind = 'plain';
    else if (this.isMessage(path, isErrorText, parent)) kind = 'asWritten';
    else if (kind !== 'secret' && parent?.kind === 'tokens') kind = 'tokens';
    else if (kind !== 'secret' && (parent?.kind === 'query' || parent?.kind === 'inQuery'))
      kind = 'inQuery';
    return { path, name, kind, isIncluded };
  }

  private isMessage(path: string, isErrorText: boolean, parent: Place | undefined): boolean {
    if (this.destination === 'metrics') return false;
    if (path === 'exception.message' || path === 'exception.stacktrace') return true;
    if (parent?.path === '' && (path === 'message' || path === 'msg')) return true;
    return isErrorText && this.destination === 'logs';
  }

  private kindOf(path: string): KeyKind {
    let kind = this.kinds.get(path);
    if (kind !== undefined) return kind;
    kind = kindOfKey(path);
    if (this.kinds.size >= MAX_REMEMBERED_PATHS) this.kinds.clear();
    if (path.length <= LIMITS.attributeKeyBytes) this.kinds.set(path, kind);
    return kind;
  }

  /** Nothing, if a getter or a proxy throws. */
  private cleanAt(place: Place, value: unknown, owner?: RawAttributes): unknown {
    try {
      return this.clean(value, place, owner, { room: ROOM, ancestors: [] });
    } catch {
      return undefined;
    }
  }

  /** Gives the value itself when there is nothing to take out of it. */
  private clean(
    value: unknown,
    place: Place,
    owner: RawAttributes | undefined,
    walk: Walk,
  ): unknown {
    if (value === undefined || value === null || typeof value === 'boolean') return value;
    if (this.isSecret(value, place, owner)) return REDACTED;
    if (typeof value === 'string') return this.cleanText(value, place, walk);
    if (typeof value !== 'object') return place.kind === 'inQuery' ? '?' : value;
    if (value instanceof Date || value instanceof Uint8Array) return value;
    if (walk.ancestors.includes(value)) return '[Circular]';
    if (walk.ancestors.length >= MAX_DEPTH) return '[Nested]';
    walk.ancestors.push(value);
    const cleaned = Array.isArray(value)
      ? this.cleanList(value, place, walk)
      : this.cleanObject(value as RawAttributes, place, walk);
    walk.ancestors.pop();
    return cleaned;
  }

  private isSecret(value: unknown, { kind, name }: Place, owner?: RawAttributes): boolean {
    if (typeof value === 'string' && kind !== 'plain' && isHarmlessValue(value)) return false;
    if (typeof value === 'number' && kind === 'secret' && isHarmlessValue(String(value)))
      return false;
    // An `auth` object says who the user is, too, and the names of its members tell.
    if (kind === 'secret') return !(isRecord(value) && /^auth(?:entication)?$/i.test(name));
    if (kind === 'tokens')
      return typeof value === 'string' && !NUMERIC.test(value) && !JSON_OPENING.test(value);
    if (kind === 'operands' && hasStatement(owner, name.slice(0, name.lastIndexOf('.') + 1)))
      return true;
    return name.length <= 5 && isValueOfNamedSecret(name, owner);
  }

  private cleanText(text: string, place: Place, walk: Walk): string {
    const { kind, path } = place;
    const json = kind === 'asWritten' ? undefined : parsedJson(text);
    if (json !== undefined) {
      const cleaned = this.clean(json, place, undefined, walk);
      if (cleaned === json) return text;
      return typeof cleaned === 'string' ? JSON.stringify(cleaned) : String(toScalar(cleaned));
    }
    walk.room -= text.length;
    switch (kind) {
      case 'asWritten':
        return text;
      case 'url':
        return safeUrl(text);
      case 'address':
        return safeAddress(text);
      case 'query':
        return safeQuery(text, path);
      case 'inQuery':
        return isStatement(text) ? safeText(text) : '?';
      default:
        if (isDatabaseName(path)) return safeDatabaseName(text);
        return safeText(text, this.destination === 'logs' ? LIMITS.logMessageBytes : undefined);
    }
  }

  private cleanList(list: readonly unknown[], place: Place, walk: Walk): readonly unknown[] {
    const cleaned: unknown[] = [];
    for (const [index, item] of list.entries()) {
      if ((walk.room -= ROOM_PER_MEMBER) < 0) return cleaned;
      cleaned.push(
        followsSecretName(list, index, place) ? REDACTED : this.clean(item, place, undefined, walk),
      );
    }
    return cleaned.every((item, index) => item === list[index]) ? list : cleaned;
  }

  private cleanObject(object: RawAttributes, parent: Place, walk: Walk): RawAttributes {
    const cleaned: Record<string, unknown> = {};
    let isChanged = false;
    for (const name of Object.keys(object)) {
      if ((walk.room -= ROOM_PER_MEMBER + name.length) < 0) return cleaned;
      const place = this.placeOf(name, parent, isChatContent(name, object.role));
      const given = object[name];
      const value = place && this.clean(given, place, object, walk);
      const safeName = safeText(name);
      if (place) setOwn(cleaned, safeName, value);
      isChanged ||= !place || value !== given || safeName !== name;
    }
    return isChanged ? cleaned : object;
  }
}
