import fc from 'fast-check';

/** Text made of the pieces that mean something to a parser, in any order. */
export function textOf(...pieces: string[]) {
  return fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));
}

/** 10 MB of one pattern. A parser that is worse than linear would not finish within the timeout. */
export function tenMegabytes(unit: string) {
  return unit.repeat(Math.ceil(10_000_000 / unit.length));
}
