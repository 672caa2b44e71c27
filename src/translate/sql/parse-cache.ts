import { LIMITS } from '../../apm/limits';
import { detached } from '../../support/text';
import { scanStatement, type ParsedSql } from './parse';
import { SqlScanner } from './scanner';

interface Known {
  /** All of the statement that was read. */
  readonly opening: string;
  readonly parsed: ParsedSql;
}

const MAX_OPENING_LENGTH = 2048;
const KEY_LENGTH = 20;
const OPENINGS_PER_KEY = 8;

/**
 * `parseSql` stops at the table, so statements that open alike give the same result, whatever
 * literals follow. This remembers openings, and finds them by their first characters.
 */
export class SqlParseCache {
  private readonly byStart = new Map<string, Known[]>();
  private size = 0;

  parse(sql: string): ParsedSql {
    const start = sql.slice(0, KEY_LENGTH);
    const candidates = this.byStart.get(start) ?? [];
    // Comparing a slice is far faster in V8 than `startsWith`.
    for (const { opening, parsed } of candidates)
      if (sql.slice(0, opening.length) === opening) return parsed;

    const scanner = new SqlScanner(sql);
    const parsed = scanStatement(scanner);
    const { operation, table } = parsed;
    const { readLength } = scanner;
    const isWorthKeeping =
      table !== undefined && readLength <= Math.min(sql.length, MAX_OPENING_LENGTH);
    if (!isWorthKeeping || candidates.length >= OPENINGS_PER_KEY) return parsed;
    if (++this.size > LIMITS.cachedStatements) {
      this.byStart.clear();
      this.size = 0;
    }
    const known = {
      opening: detached(sql.slice(0, readLength)),
      parsed: { operation, table: detached(table) },
    };
    this.byStart.set(detached(start), [...candidates, known]);
    return parsed;
  }
}
