import { expect, it } from 'vitest';
import { isRecord, setOwn } from '../../src/support/objects';

it('takes neither null nor a list for a record', () => {
  expect([{}, [], null, 'a'].map(isRecord)).toEqual([true, false, false, false]);
});

it('stores __proto__ as a key like any other', () => {
  const target = {};
  setOwn(target, '__proto__', { a: 1 });
  expect(JSON.stringify(target)).toBe('{"__proto__":{"a":1}}');
  expect(Object.getPrototypeOf(target)).toBe(Object.prototype);
});
