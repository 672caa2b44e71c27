import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toScalar } from '../../src/support/scalar';
import { tenMegabytes } from './odd-text';

describe('toScalar', () => {
  it.each([
    ['an empty string', '', ''],
    ['false', false, false],
    ['zero', 0, 0],
    ['a safe BigInt', 42n, 42],
    ['a BigInt that a number would round', 2n ** 53n + 1n, '9007199254740993'],
    ['a date', new Date(0), '1970-01-01T00:00:00.000Z'],
    ['bytes', Buffer.from('abc'), 'YWJj'],
    ['a list of odd members', [1n, NaN, undefined, 'a'], '[1,null,null,"a"]'],
    ['an own __proto__', JSON.parse('{"__proto__":1}'), '{"__proto__":1}'],
  ])('converts %s', (_, value, expected) => expect(toScalar(value)).toBe(expected));

  it.each([null, undefined, NaN, Infinity, Symbol('a'), () => 1, new Date(NaN)])(
    'has nothing for %s',
    (value) => expect(toScalar(value)).toBeUndefined(),
  );

  it('has nothing for an object that throws when it is read', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const failing = {
      get a() {
        throw new Error('no');
      },
    };
    for (const value of [proxy, failing, Object.create(Date.prototype)])
      expect(toScalar(value)).toBeUndefined();
  });

  it('marks a cycle, but not an object that merely comes twice', () => {
    const shared = {};
    const value: any = { a: shared, b: shared };
    value.self = value;
    expect(toScalar(value)).toBe('{"a":{},"b":{},"self":"[Circular]"}');
  });

  it('stops at 16 levels', () => {
    let value: unknown = [];
    for (let level = 0; level < 100_000; level++) value = [value];
    expect(toScalar(value)).toBe(`${'['.repeat(16)}"[Nested]"${']'.repeat(16)}`);
  });

  it('renders only the start of a huge value', () => {
    const huge = tenMegabytes('a');
    for (const value of [[huge], { [huge]: 1 }, new Array(1e9), Buffer.from(huge)])
      expect(String(toScalar(value)).length).toBeLessThan(65_536);
  });

  it('writes plain data as JSON.stringify does', () => {
    fc.assert(
      fc.property(fc.array(fc.jsonValue({ maxDepth: 4 })), (value) => {
        expect(toScalar(value)).toBe(JSON.stringify(value));
      }),
    );
  });
});
