import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Reservoir } from '../../src/harvest/reservoir';

const descending = (numbers: number[]) => numbers.toSorted((a, b) => b - a);

describe('Reservoir', () => {
  it('keeps the highest priorities, also after it shrinks', () => {
    fc.assert(
      fc.property(
        fc.array(fc.nat(50), { maxLength: 200, size: 'max' }),
        fc.nat(30),
        fc.nat(30),
        (priorities, capacity, later) => {
          const reservoir = new Reservoir<number>(() => {});
          reservoir.resize(capacity);
          for (const priority of priorities)
            if (reservoir.makeRoom(priority)) reservoir.add(priority, priority);
          reservoir.resize(later);
          expect(descending(reservoir.drain().map(({ item }) => item))).toEqual(
            descending(priorities).slice(0, Math.min(capacity, later)),
          );
        },
      ),
    );
  });

  it('evicts nothing for a heavy item that would not fit anyway', () => {
    const evicted: string[] = [];
    const reservoir = new Reservoir<string>((item) => evicted.push(item));
    reservoir.resize(4);
    reservoir.add('low', 1, 2);
    reservoir.add('high', 9, 2);
    expect(reservoir.makeRoom(5, 3)).toBe(false);
    expect(evicted).toEqual([]);
    expect(reservoir.makeRoom(5, 2)).toBe(true);
    expect(evicted).toEqual(['low']);
  });
});
