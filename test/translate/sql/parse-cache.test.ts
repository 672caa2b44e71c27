import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseSql } from '../../../src/translate/sql/parse';
import { SqlParseCache } from '../../../src/translate/sql/parse-cache';

it('gives what the parser gives, whichever statements came before', () => {
  const opening = fc.constantFrom(
    'SELECT id, name, email FROM',
    '/* from the checkout */ UPDATE',
    'INSERT /* a new one */ INTO',
  );
  const piece = fc.constantFrom(
    ' ',
    ' ',
    'users',
    's',
    '2',
    '.',
    '"',
    '`',
    "'",
    '[',
    ']',
    '(',
    ')',
    ' only ',
    'select',
    '--',
    '\n',
    '\\',
    '$',
  );
  const endings = fc.array(fc.array(piece, { maxLength: 3 }), { minLength: 2, maxLength: 12 });
  fc.assert(
    fc.property(opening, fc.array(piece, { maxLength: 4 }), endings, (start, middle, tails) => {
      const cache = new SqlParseCache();
      for (const tail of [...tails, ...tails]) {
        const sql = `${start} ${middle.join('')}${tail.join('')}`;
        expect(cache.parse(sql), sql).toEqual(parseSql(sql));
      }
    }),
    { numRuns: 2000 },
  );
});
