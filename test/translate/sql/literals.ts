import fc from 'fast-check';
import { textOf } from '../../support/odd-text';

/** Every generated literal and comment holds one of these, and nothing else does. */
export const SECRET = /secret|777/i;

// prettier-ignore
const noise = textOf(
  "'", '"', '`', '\\', '--', '-- ', '#', '//', '/*', '*/', '$$', '$a$', '[', ']', '(', ')', ';',
  '\n', '\r', ' ', "q'", 'é', ' FROM secret ', ' secret ',
);
const content = fc.tuple(noise, noise).map(([before, after]) => `${before} secret ${after}`);

const doubled = (quote: string, prefix = '') =>
  content.map((text) => prefix + quote + text.replaceAll(quote, quote + quote) + quote);
const escaped = (quote: string, prefix = '') =>
  content.map(
    (text) =>
      prefix + quote + text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`) + quote,
  );
const between = (opening: string, closing: string, barred = [closing]) =>
  content
    .filter((text) => barred.every((part) => !(text + closing.slice(0, -1)).includes(part)))
    .map((text) => opening + text + closing);

const lineComment = (opening: string) => between(opening, '\n', ['\n', '\r']);
const flatComment = between('/* ', ' */', ['*/']);
const plainComment = between('/* ', ' */', ['*/', '/*']);
const nestedComment = plainComment.map((inner) => `/* secret ${inner} ' secret */`);
// Cut off within its first group, a UUID cannot be told from a name.
const uuid = fc.constant('abcdef12-e777-41d4-a716-abcdefabc777');

const everywhere = [
  doubled("'"),
  doubled("'", 'N'),
  lineComment('-- '),
  fc.constantFrom('777', '-777', '.777', '777.777', '1e777', '1.5E-777', '1_777', '0x777', '0b777'),
  fc.constant("x'777'"),
];

const byDialect = {
  mysql: [escaped("'"), escaped('"'), doubled('"'), lineComment('#'), flatComment],
  postgres: [
    escaped("'", 'E'),
    between('$$', '$$'),
    between('$é1$', '$é1$'),
    lineComment('--'),
    nestedComment,
    uuid,
  ],
  oracle: [between("q'[", "]'"), between("NQ'!", "!'"), between("q'(", ")'"), flatComment],
  cassandra: [between('$$', '$$'), lineComment('//'), flatComment, uuid, fc.constant('777h777m')],
  sqlite: [doubled('"'), lineComment('--'), flatComment],
  mssql: [doubled('"'), nestedComment, fc.constantFrom('$777.50', '£777')],
};

/** Code that looks like the start of a string or a comment to some other dialect. */
const lookalikes = {
  mysql: ["`it's`", '`a"b`', 'a--1'],
  postgres: ['"it\'s"', 'a #> b', 'a # b', 'a$b$', '$1', 'ARRAY[a]'],
  oracle: ['"it\'s"', 'v$session', 'serial#'],
  cassandra: ['"it\'s"'],
  sqlite: ["[it's]", "`it's`"],
  mssql: ["[it's]", '#temp', '@p1'],
};

export const DIALECTS = Object.keys(byDialect) as (keyof typeof byDialect)[];

/** A list of literals, comments and names, each well formed in the dialect. */
export function expressionsIn(dialect: keyof typeof byDialect) {
  const item = fc.oneof(
    ...everywhere,
    ...byDialect[dialect],
    fc.constantFrom(...lookalikes[dialect]),
  );
  return fc.array(item, { minLength: 1, maxLength: 6 }).map((items) => items.join(', '));
}

// prettier-ignore
export const HOSTILE_UNITS = [
  "'", '\\', "\\\\''", '"', '`', '/*', '/**/', '--\n', '#', '$', '$a', '[', 'a[', '(', 'a', 'a.', '1', 'a-', ' ',
];
