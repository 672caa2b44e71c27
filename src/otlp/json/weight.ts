import { COST } from '../../support/heap-costs';
import { Allowance } from '../allowance';
import { OverLimit } from '../input';
import { MAX_NESTING, MAX_OBJECTS, TOO_DEEP, TOO_MANY_OBJECTS } from '../limits';
import {
  BACKSLASH,
  CAPITAL_I,
  CAPITAL_N,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from './characters';

/** Pays for what `JSON.parse` would build, before it runs, since it cannot be stopped. */
export function weighJson(bytes: Buffer, allowance: Allowance): void {
  let [cost, depth, objects] = [0, 0, 0];
  for (let index = 0; index < bytes.length; index++) {
    switch (bytes[index]) {
      case QUOTE:
        cost += COST.string;
        for (index++; index < bytes.length && bytes[index] !== QUOTE; index++)
          if (bytes[index] === BACKSLASH) index++;
        break;
      case COMMA:
        cost += COST.item;
        break;
      // A bare NaN or Infinity is rewritten as a string.
      case CAPITAL_N:
      case CAPITAL_I:
      case COLON:
        cost += COST.member;
        break;
      case OPEN_BRACE:
      case OPEN_BRACKET:
        cost += COST.container;
        if (++depth > MAX_NESTING) throw new OverLimit(TOO_DEEP);
        if (++objects > MAX_OBJECTS) throw new OverLimit(TOO_MANY_OBJECTS);
        break;
      case CLOSE_BRACE:
      case CLOSE_BRACKET:
        depth--;
        break;
      default:
    }
  }
  allowance.spend(cost);
}

/** The limit that a document of a file is past, if any. Such a document must not be parsed. */
export function excessOf(bytes: Buffer): string | undefined {
  try {
    weighJson(bytes, Allowance.forFile());
    return undefined;
  } catch (error) {
    if (error instanceof OverLimit) return error.message;
    throw error;
  }
}
