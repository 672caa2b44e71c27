import { SqlScanner } from './scanner';

export interface ParsedSql {
  /** The first keyword in lower case, or `other`. */
  readonly operation: string;
  /** Without its schema and quotes. It is a substring: see `detached` before keeping it. */
  readonly table: string | undefined;
}

// prettier-ignore
const OPERATIONS = [
  'select', 'insert', 'update', 'delete', 'with', 'commit', 'rollback', 'set',
  'call', 'exec', 'execute', 'show', 'create', 'alter', 'drop',
];
const SUBQUERY_STARTS = ['select', 'with', 'values'];
const UPDATE_MODIFIERS = ['only', 'low_priority', 'ignore'];

/** Longer than any server allows. */
const MAX_TABLE_LENGTH = 255;

/** Reads no further than the table. A literal is never taken for it. */
export function parseSql(sql: string): ParsedSql {
  return scanStatement(new SqlScanner(sql));
}

export function scanStatement(scanner: SqlScanner): ParsedSql {
  while (scanner.next() === '(' || scanner.kind === ';');
  const operation = scanner.oneOf(OPERATIONS) ?? 'other';
  return { operation, table: tableOf(operation, scanner) };
}

function tableOf(operation: string, scanner: SqlScanner): string | undefined {
  switch (operation) {
    case 'select':
    case 'delete':
    case 'insert':
    case 'with':
      return firstTable(operation, scanner);
    case 'update':
      return updatedTable(scanner);
    default:
      return undefined;
  }
}

function firstTable(operation: string, scanner: SqlScanner): string | undefined {
  // FROM also comes in `EXTRACT(year FROM x)` and `IS DISTINCT FROM x`, where a value follows it.
  let depth = 0;
  let queryDepth = 0;
  let isKeywordPlace = true;
  for (let kind = scanner.next(); kind !== 'end' && kind !== ';'; kind = scanner.next()) {
    if (kind === '(') depth++;
    else if (kind === ')') {
      if (--depth < queryDepth) queryDepth = Math.min(depth, 0);
    } else if (kind === 'word' && isKeywordPlace) {
      if (scanner.is('select') || scanner.is('delete')) queryDepth = depth;
      else if (scanner.is('from')) {
        if (depth === queryDepth && operation !== 'insert') return sourceTable(scanner);
      } else if (scanner.is('into')) {
        if (operation !== 'select') return sourceTable(scanner);
      } else if (operation === 'with' && scanner.is('update')) return updatedTable(scanner);
    }
    isKeywordPlace = kind !== '.' && !scanner.is('distinct');
  }
  return undefined;
}

function sourceTable(scanner: SqlScanner): string | undefined {
  while (scanner.next() === '(' || scanner.is('only') || scanner.is('lateral'));
  return scanner.oneOf(SUBQUERY_STARTS) ? '(subquery)' : tableName(scanner);
}

function updatedTable(scanner: SqlScanner): string | undefined {
  scanner.next();
  while (scanner.oneOf(UPDATE_MODIFIERS)) scanner.next();
  if (scanner.is('or')) {
    scanner.next(); // SQLite: UPDATE OR REPLACE t
    scanner.next();
  } else if (scanner.is('top')) {
    while (scanner.next() !== ')' && scanner.kind !== 'end'); // SQL Server: UPDATE TOP (10) t
    scanner.next();
  }
  // No value can stand here, and SQLite takes single quotes around a name.
  return tableName(scanner, true);
}

/** The last part of `catalog.schema.table`. */
function tableName(scanner: SqlScanner, takesString = false): string | undefined {
  while (
    scanner.kind === 'word' ||
    scanner.kind === 'quoted' ||
    (takesString && scanner.kind === 'string')
  ) {
    if (!scanner.isQualifier()) {
      const name = scanner.text();
      // After an escaped quote the token runs on to the end of the statement, literals and all.
      const isSound = scanner.kind === 'word' || !name.includes('\\');
      return isSound && name && name.length <= MAX_TABLE_LENGTH ? name : undefined;
    }
    while (scanner.next() === '.');
  }
  return undefined;
}
