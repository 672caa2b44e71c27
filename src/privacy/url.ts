import { maskPathTokens } from './path-tokens';
import { anyOf } from './word-lists';

export interface Origin {
  /** In lower case, like the host. */
  readonly scheme: string | undefined;
  /** An IPv6 address comes without its brackets. */
  readonly host: string | undefined;
  /** Only a port that is written out. */
  readonly port: number | undefined;
}

// `URL` is no use here: it throws on the partial and malformed addresses that spans carry.
const SCHEME = /(?:[a-z][a-z\d+.:-]*:)?\/\//iy;
/** `;name=` ends it too, as in `sqlserver://host;password=p@ss`. */
const AUTHORITY = /[^/?#]*?(?=[/?#]|;[\w ]+=|$)/y;
/** Of a list of hosts, as MongoDB takes, the first. */
const ADDRESS = /[^/?#;,]*/y;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:]*))(?::(\d+)|:[^:]*)?$/;
const PARAMETERS = /[?#;]/;
const WEB_SCHEME = /^(?:(?:https?|wss?|file):)?\/\/$/i;
/** `ada:12/ab@shop.test/` is credentials, and `shop:80/users/ada@shop.test` a path. */
const PASSWORD_LIKE_PORT =
  /(?!localhost:)[\w-]+:\d+\/(?:[^/?#@]+@[\w.-]+\/|[^?#@]*[^/?#@]@[\w.-]+:\d+(?:\/|$))/y;
/** After an `@` that no host follows: `p@ss/word@shop.test`. */
const REST_OF_PASSWORD = /@(?!localhost\/)[^/?#.:@]*\/[^?#@]*[^/?#@](?=@[\w-]+[.:])/y;
const MAX_PORT = 65_535;
/** Longer than any server takes. Only so much is searched for tokens, and the rest is cut. */
const MAX_LENGTH = 65_536;

/** The offset after what `pattern`, which is sticky, matches at `from`. */
function skip(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : from;
}

/** The offset after the credentials of the authority that starts at `from`. */
function skipCredentials(url: string, from: number): number {
  const firstAt = url.indexOf('@', from);
  if (firstAt < 0) return from;
  const end = skip(AUTHORITY, url, from);
  const authority = url.slice(from, end);
  if (!WEB_SCHEME.test(url.slice(0, from)) && /^[^[:]*:/.test(authority)) {
    // A server's address has no `@` in its path, so the password runs to the last one.
    const parametersAt = url.slice(from).search(/[?;][\w .-]{1,64}=|@sha256:/);
    const lastAt = url.lastIndexOf('@', parametersAt < 0 ? Infinity : from + parametersAt - 1);
    if (lastAt >= from) return lastAt + 1;
  }
  // A colon with no port after it starts a password that holds a bare `/`, `?` or `#`.
  const hasPassword =
    /^[^[:]*:(?!\d+(?:,|$))/.test(authority) || skip(PASSWORD_LIKE_PORT, url, from) > from;
  if (firstAt >= end && !hasPassword) return from;
  return url.lastIndexOf('@', skip(AUTHORITY, url, skip(REST_OF_PASSWORD, url, firstAt)) - 1) + 1;
}

function withoutParameters(text: string): string {
  const at = text.search(PARAMETERS);
  return at < 0 ? text : text.slice(0, at);
}

const PASSWORD_WITH_SPACES =
  /:\/\/[\w.%-]{0,64}:(?!\d+\b)[^\s@]{1,64}(?: [^\s@:]{1,64}){1,3}@(?=[\w.-]{1,255}(?:[:/]|$))/g;
/** gRPC writes its target as a path: `dns:///user:password@host`. */
const CREDENTIALS_IN_TARGET = /(?<!file)(:\/\/\/)[\w.%-]{1,64}:\S{1,128}@/g;
/** Oracle's `user/password@host:1521`, Go's `user:password@tcp(host)`, `user:password@host:5432`. */
const CREDENTIALS_WITHOUT_SCHEME =
  /(jdbc:oracle:\w{1,8}:)[^@\s]{1,128}(?:@[^@\s]{0,128})?(?=@)|(?<![^\s"'=(])(?!mailto:|sips?:)[\w.$#-]{1,64}(?::(?!\/\/)(?!\d+\/)[^\s]{1,128}|\/[^\s/]{1,128})(?<!oracle:\w{1,8}:)@(?=(?:tcp|unix)?\(|\/\/|(?!\d+\.\d+\.\d+[/-])[\w.-]{1,255}(?::\d{2,5}\b|\/\w))/gi;

/** Takes the credentials out of every URL in the text. */
function withoutCredentials(text: string): string {
  if (!text.includes('@')) return text;
  const joined = text.replace(PASSWORD_WITH_SPACES, '://').replace(CREDENTIALS_IN_TARGET, '$1');
  return joined
    .replace(/:\/\/(\S*?)(?=,?[a-z+]{0,16}:\/\/|[\s"]|$)/g, (found, _, at: number) => {
      const scheme = /[a-z]*$/i.exec(joined.slice(Math.max(at - 8, 0), at))?.[0] ?? '';
      const url = scheme + found;
      return `://${url.slice(skipCredentials(url, scheme.length + 3))}`;
    })
    .replace(CREDENTIALS_WITHOUT_SCHEME, '$1');
}

/** The URL without credentials, query, fragment, `;` parameters and the tokens in its path. */
export function cleanUrl(url: string): string {
  if (!url.includes('@'))
    return maskPathTokens(cleanEncodedUrls(withoutParameters(url.slice(0, MAX_LENGTH))));
  const authorityStart = skip(SCHEME, url, 0);
  const rest = withoutParameters(url.slice(skipCredentials(url, authorityStart)));
  // The path of a request to a proxy may hold a second URL.
  const cleaned = withoutCredentials(url.slice(0, authorityStart) + rest.slice(0, MAX_LENGTH));
  return maskPathTokens(cleanEncodedUrls(cleaned));
}

/** The cleaned path of a full URL or a request target; `/` when there is none. */
export function pathOf(urlOrTarget: string): string {
  return pathOfClean(cleanUrl(urlOrTarget));
}

/** The same, for what `cleanUrl` has given. */
export function pathOfClean(url: string): string {
  if (url.startsWith('/')) return url;
  const start = url.indexOf('/', skip(SCHEME, url, 0));
  return start < 0 ? '/' : url.slice(start);
}

/** Also takes a bare `host:port`. */
export function originOf(url: string): Origin {
  const authorityStart = skip(SCHEME, url, 0);
  const scheme = authorityStart > 2 ? url.slice(0, authorityStart - 3).toLowerCase() : undefined;

  const start = skipCredentials(url, authorityStart);
  const address = url.slice(start, skip(ADDRESS, url, start));
  const [, ipv6, name, digits] = HOST_AND_PORT.exec(address) ?? [];
  // What does not match is an IPv6 address with no brackets, and so with no port.
  const host = (ipv6 ?? name ?? address).toLowerCase();
  const port = Number(digits);
  return { scheme, host: host || undefined, port: port > 0 && port <= MAX_PORT ? port : undefined };
}

/** In a URL, whatever follows the mark is taken for parameters. */
const URL_PARAMETERS = /[?#;]./;
/** In a path, `?` may be route syntax: `/:id?`, `/:a?/b`, `/:a?.:b`, `(?:a)`, `(.+?)`, `\/?$`. */
const PATH_PARAMETERS =
  /\?[^?]*\w=|\?(?<!\(\?)(?!$|[(),\\]|[.-]:|\$(?:\/|$)|(?<=(?::\w{1,64}|\))\?)\/)|#[\w/!]|;[\w.-]+=/;
/** Anywhere else it takes a `name=` to tell a query from prose. */
const NAMED_PARAMETER = /\?[\w.%$&[\]-]+=/;

/** Where the parameters of a URL end, by the character that comes before the URL. */
const CLOSERS: Readonly<Record<string, RegExp>> = {
  '"': /(?<!\\)"(?=[\s,:\]}]|$)|\s|$/g,
  "'": /'(?=[\s,:)\]}]|$)|\s|$/g,
  '<': /[>\s]|$/g,
};
const END_OF_WORD = /[),.]?(?:\s|$)/g;

function parametersStart(word: string): number {
  const slashes = word.indexOf('://');
  const named = word.search(NAMED_PARAMETER);
  if (/^\(?\//.test(word)) return word.search(PATH_PARAMETERS);
  if (slashes < 0 || (named >= 0 && named < slashes)) return named;
  const at = word.slice(slashes).search(URL_PARAMETERS);
  return at < 0 ? at : slashes + at;
}

/** A value with a space in it shows by the parameter that comes later. */
const LATER_PARAMETER = / [^?\n]{0,512}[&;][\w.%[\]-]{1,64}=/y;
/** In quotes it shows by the closing quote. */
const TO_CLOSING_QUOTE = / [^?\n"'>]{0,512}(?=["'>](?!\w))/y;
/** In a text that is a URL or a request line, all is query but a remark on how the request went. */
const REQUEST_LINE = /^(?:[A-Z]{3,7} )?$/;
const TO_REMARK =
  /(?: (?!\d{3}\b|\d+ ?m?s\b|HTTP\/|[-=([|]|(?:ok|done|failed|returned|responded|took|timed|is|was|has|gave)\b)[^\s?]+){1,64}/iy;
/** In a sentence, a value that is a word runs on to the next word that sentences are built with. */
const ENDS_IN_WORD = /=[\p{L}'+-]{1,64}$/u;
const TO_SENTENCE = new RegExp(
  String.raw`(?: (?!${anyOf(`
    \\d{3} \\d+\\s?m?s HTTP ok done is was has had gave took timed [a-z]{3,}ed returns fails not
    for from with in at on to by as but because after before while when via`)}\b)[\p{L}\d][\p{L}\d'@+-]*(?:\.[\p{L}\d]+)*(?![^\s,.:)])){1,16}`,
  'uy',
);

function parametersEnd(text: string, urlStart: number, from: number): number {
  const quoted = CLOSERS[text.charAt(urlStart - 1)];
  const closer = quoted ?? END_OF_WORD;
  const endOfWord = (at: number): number => {
    closer.lastIndex = at;
    return closer.exec(text)?.index ?? text.length;
  };
  let end = endOfWord(from);
  const later = skip(LATER_PARAMETER, text, text[end] === ',' ? end + 1 : end);
  if (later > end + 1) end = endOfWord(later);
  if (!text.slice(from, end).includes('=')) return end;
  if (quoted) return skip(TO_CLOSING_QUOTE, text, end);
  if (urlStart <= 8 && REQUEST_LINE.test(text.slice(0, urlStart)))
    return skip(TO_REMARK, text, end);
  return ENDS_IN_WORD.test(text.slice(from, end)) ? skip(TO_SENTENCE, text, end) : end;
}

/** Cleans each URL and path in a span name or an attribute. Prose and route patterns stay. */
export function cleanUrlsInText(given: string): string {
  const text = given.slice(0, MAX_LENGTH);
  if (!/[?#;@]/.test(text)) return maskPathTokens(text);
  const source = withoutCredentials(text);
  const words = /[^\s"'<]+/g;
  let cleaned = '';
  let copiedTo = 0;
  for (let word = words.exec(source); word; word = words.exec(source)) {
    const start = parametersStart(word[0]);
    if (start < 0) continue;
    cleaned += source.slice(copiedTo, word.index + start);
    copiedTo = words.lastIndex = parametersEnd(source, word.index, word.index + start);
  }
  return maskPathTokens(cleaned + source.slice(copiedTo));
}

const ENCODED_CREDENTIALS = /(%3A%2F%2F)(?:(?!%2F)[^\s/]){1,256}%40/gi;
const ENCODED_QUERY = /(%2F[^\s/?]{0,512}?)%3F[\w.-]{1,64}%3D[^\s"']*/gi;

/** The same for a URL that is percent-encoded whole, as an address to return to often is. */
export function cleanEncodedUrls(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(ENCODED_CREDENTIALS, '$1').replace(ENCODED_QUERY, '$1');
}
