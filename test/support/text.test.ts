import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detached, fitsBytes, messageOf, printable, truncateBytes } from '../../src/support/text';
import { tenMegabytes, textOf } from './odd-text';

describe('truncateBytes', () => {
  it('keeps as many whole characters as fit', () => {
    const property = fc.property(textOf('a', 'é', '€', '𝌆'), fc.nat(30), (text, maxBytes) => {
      const characters = [...text];
      while (Buffer.byteLength(characters.join('')) > maxBytes) characters.pop();
      expect(truncateBytes(text, maxBytes)).toBe(characters.join(''));
      expect(fitsBytes(text, maxBytes)).toBe(characters.join('') === text);
    });
    fc.assert(property, { numRuns: 1000 });
  });

  it('counts a lone surrogate as the three bytes of its replacement', () => {
    expect(truncateBytes('\ud800\ud800\ud800', 8)).toBe('\ufffd\ufffd');
  });

  it('cuts a 10 MB string', () => {
    expect(truncateBytes(tenMegabytes('𝌆'), 255)).toBe('𝌆'.repeat(63));
  });
});

describe('detached', () => {
  it('keeps the text', () => expect(detached('aé€𝌆')).toBe('aé€𝌆'));
});

describe('printable', () => {
  it('spells out escapes, line breaks and direction marks', () => {
    expect(printable('é\x1b[2J\n\x9b\u202e')).toBe('é\\u001b[2J\\u000a\\u009b\\u202e');
  });
});

describe('messageOf', () => {
  it.each([
    [new Error('no'), 'no'],
    [Object.assign(new Error(), { message: 404 }), '404'],
    [null, 'null'],
    [Symbol('a'), 'Symbol(a)'],
    [Object.create(null), 'a value that cannot be printed'],
  ])('gives text for anything thrown (%#)', (thrown, text) => expect(messageOf(thrown)).toBe(text));
});
