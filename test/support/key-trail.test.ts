import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { KeyTrail } from '../../src/support/key-trail';

function walk(trail: KeyTrail<string>, keys: string[]) {
  let step = trail.start;
  return keys.map((key) => (step = trail.next(step, key)).meaning);
}

const shout = (key: string) => key.toUpperCase();

it('gives each key its own meaning, whatever orders came before', () => {
  const key = fc.constantFrom('', 'a', 'b', '__proto__', 'c'.repeat(300));
  fc.assert(
    fc.property(fc.array(fc.array(key)), (sequences) => {
      const trail = new KeyTrail(shout);
      for (const keys of sequences) expect(walk(trail, keys)).toEqual(keys.map(shout));
    }),
  );
});

it('works a known order out once, until a flood of keys makes it start afresh', () => {
  const meaningOf = vi.fn(shout);
  const trail = new KeyTrail(meaningOf);
  const timesAsked = () => meaningOf.mock.calls.filter(([key]) => key === 'b').length;
  for (let round = 0; round < 3; round++) walk(trail, ['a', 'b']);
  expect(timesAsked()).toBe(1);

  for (let n = 0; n < 2000; n++) walk(trail, [`key${n}`]);
  expect(walk(trail, ['a', 'b'])).toEqual(['A', 'B']);
  expect(timesAsked()).toBe(2);
});
