import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Reservoir } from '../../src/harvest/reservoir';

const ranked = (priorities: number[]) => priorities.toSorted((a, b) => b - a);

describe('Reservoir', () => {
  it('keeps the highest priorities, also after it shrinks, and counts the rest', () => {
    const priorities = fc.array(fc.nat(50), { maxLength: 200, size: 'max' });
    fc.assert(
      fc.property(priorities, fc.nat(30), fc.nat(30), (offers, capacity, smaller) => {
        let lost = 0;
        const reservoir = new Reservoir<number>(() => lost++);
        reservoir.resize(capacity);
        for (const [index, priority] of offers.entries()) {
          if (reservoir.wants(priority)) reservoir.add(index, priority);
          else lost++;
        }
        reservoir.resize(Math.min(capacity, smaller));
        const kept = reservoir.drain().map(({ item }) => item);

        expect(new Set(kept).size).toBe(kept.length);
        expect(ranked(kept.map((index) => offers[index]))).toEqual(
          ranked(offers).slice(0, Math.min(capacity, smaller)),
        );
        expect(kept.length + lost).toBe(offers.length);
      }),
    );
  });

  it('keeps the first to come when all are equal', () => {
    const reservoir = new Reservoir<string>(() => {});
    reservoir.resize(2);
    for (const item of ['a', 'b', 'c']) if (reservoir.wants(0)) reservoir.add(item, 0);
    expect(reservoir.drain().map(({ item }) => item)).toEqual(['a', 'b']);
  });

  it('keeps just enough of the highest to fill its places, when items take several', () => {
    const offer = fc.record({ priority: fc.nat(1000), places: fc.integer({ min: 1, max: 9 }) });
    const offers = fc.uniqueArray(offer, { selector: ({ priority }) => priority, size: 'medium' });
    fc.assert(
      fc.property(offers, fc.nat(40), (all, capacity) => {
        const reservoir = new Reservoir<number>(() => {});
        reservoir.resize(capacity);
        for (const { priority, places } of all)
          if (reservoir.wants(priority)) reservoir.add(priority, priority, places);

        let taken = 0;
        const expected = all
          .toSorted((a, b) => b.priority - a.priority)
          .filter(({ places }) => (taken += places) - places < capacity);
        expect(ranked(reservoir.drain().map(({ item }) => item))).toEqual(
          expected.map(({ priority }) => priority),
        );
      }),
    );
  });
});
