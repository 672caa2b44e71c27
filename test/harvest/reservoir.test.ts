import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Reservoir } from '../../src/harvest/reservoir';

describe('Reservoir', () => {
  it('keeps the first of the highest priorities, also after it shrinks, and counts the rest', () => {
    const priorities = fc.array(fc.nat(50), { maxLength: 200, size: 'max' });
    fc.assert(
      fc.property(priorities, fc.nat(30), fc.nat(30), (offers, capacity, smaller) => {
        let lost = 0;
        const reservoir = new Reservoir<number>((count) => (lost += count));
        reservoir.resize(capacity);
        for (const [index, priority] of offers.entries()) {
          if (reservoir.wants(priority)) reservoir.add(index, priority);
          else lost++;
        }
        reservoir.resize(Math.min(capacity, smaller));
        const kept = reservoir.drain().map(({ item }) => item);

        const ranking = [...offers.keys()].sort((a, b) => offers[b] - offers[a] || a - b);
        expect(new Set(kept)).toEqual(new Set(ranking.slice(0, Math.min(capacity, smaller))));
        expect(kept.length + lost).toBe(offers.length);
      }),
    );
  });
});
