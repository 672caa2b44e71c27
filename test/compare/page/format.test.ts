import { describe, expect, it } from 'vitest';
import { formatDuration, formatTime, visible } from '../../../src/compare/page/client/format';

describe('formatDuration', () => {
  it.each([
    [0, '0 ms'],
    [0.0123, '12.3 µs'],
    [0.9996, '1 ms'],
    [12.345, '12.3 ms'],
    [999.6, '1 s'],
    [90_000, '90 s'],
    [1_200_000, '20 min'],
    [9_000_000, '2.5 h'],
  ])('writes %d ms as %s', (ms, text) => {
    expect(formatDuration(ms)).toBe(text);
  });
});

describe('formatTime', () => {
  it('does not throw for a time that no date can hold', () => {
    expect(formatTime(1e19, 'clock')).toBe('no valid time');
  });
});

describe('visible', () => {
  it('spells out a lone surrogate or carriage return, and leaves pairs and line breaks', () => {
    expect(visible('😀\ud83d\r.\r\n\t')).toBe('😀\\ud83d\\u000d.\r\n\t');
  });
});
