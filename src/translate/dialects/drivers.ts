import { LIMITS } from '../../apm/limits';
import { TupleCache } from '../../support/tuple-cache';
import type { SpanData } from '../telemetry';
import { amended, isText, namesDatabase, textAt, type Dialect } from './dialect';

/** The spans in which drivers report the work around a query, but for preparing it. */
const STEP_NAMES = [
  // PHP's PDO, mysqli, pgsql and Doctrine
  /^(?:PDO|mysqli|pg|Doctrine[\w\\]*)(?:::|_)(?:begin_?transaction|commit|rollback|__construct|(?:real_|p)?connect)$/,
  /^(?:PDOStatement::fetch\w*|mysqli_stmt(?:::|_)next_result)$/,
  // Go's two otelsql packages
  /^sql\.(?:rows|tx\.\w+|connector\.connect|conn\.(?:begin_tx|ping|reset_session))$/,
  /^(?:db\.(?:Begin|Connect|Ping)|tx\.(?:Commit|Rollback))$/,
  // Go's otelpgx
  /^batch start$/,
];
const STEP_NAME = new RegExp(STEP_NAMES.map(({ source }) => source).join('|'), 'i');

/** How a Go driver tells `database/sql` to prepare the statement and try again. */
const GO_SKIP = 'driver: skip fast-path';

const PREPARE_NAME = /^prepare |[.:_]prepare$/i;

type Role = 'prepare' | 'step' | 'query';

function readRole(name: string): Role {
  if (PREPARE_NAME.test(name)) return 'prepare';
  return STEP_NAME.test(name) ? 'step' : 'query';
}

const roles = new TupleCache<Role>(LIMITS.cachedNames);
const roleByName = (name: string): Role => (roles.slot(name).value ??= readRole(name));

export function isPrepare({ name, attributes }: SpanData): boolean {
  const stated = attributes['db.operation.name'];
  const operation = isText(stated) ? stated : attributes['db.operation'];
  return (
    roleByName(name) === 'prepare' ||
    attributes['pgx.prepare_stmt.name'] !== undefined ||
    (isText(operation) && /^prepare$/i.test(operation))
  );
}

function isStep(span: SpanData): boolean {
  // A statement that cannot be prepared is never run, so this is all that there is of the query.
  if (isPrepare(span)) return span.status !== 'error';
  return (
    roleByName(span.name) === 'step' ||
    span.events.some(({ attributes }) =>
      textAt(attributes, 'exception.message')?.startsWith(GO_SKIP),
    )
  );
}

/** Drivers that give a query several spans. Some name no product unless the app tells them one. */
export const sqlDriver: Dialect = (span) => {
  const { kind, scope, attributes } = span;
  if (kind !== 'client' && kind !== 'internal') return undefined;
  if (namesDatabase(attributes)) return isStep(span) ? { isDriverStep: true } : undefined;
  const hasText = isText(attributes['db.query.text']) || isText(attributes['db.statement']);
  if (kind !== 'client' || !(hasText || /(?:otelsql|\.pdo|\.doctrine)$/.test(scope.name)))
    return undefined;
  return {
    isDriverStep: isStep(span),
    attributes: amended(attributes, { 'db.system': 'other_sql' }),
  };
};
