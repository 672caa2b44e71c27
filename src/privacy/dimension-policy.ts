import type { Settings } from '../config/settings';
import { AttributeFilter } from './attribute-filter';
import type { Cleaner } from './cleaner';
import { ValueCleaner } from './value-cleaner';

/** What high security lets through: the conventions' names for what was called, and how it went. */
// prettier-ignore
const SENT_IN_HIGH_SECURITY = new Set([
  'http.request.method', 'http.method', 'http.response.status_code', 'http.status_code',
  'http.route', 'url.scheme', 'http.scheme', 'server.address', 'server.port', 'error.type',
  'db.system.name', 'db.system', 'db.namespace', 'db.name', 'db.redis.database_index',
  'db.collection.name', 'db.sql.table', 'db.mongodb.collection', 'db.cassandra.table',
  'db.cosmosdb.container', 'db.stored_procedure.name', 'aws.dynamodb.table_names',
  'db.operation.name', 'db.operation', 'rpc.system.name', 'rpc.system', 'rpc.service',
  'rpc.method', 'rpc.response.status_code', 'rpc.grpc.status_code', 'messaging.system',
]);

/** Decides which attributes of metrics are sent, and how their values are cleaned. */
export class DimensionPolicy {
  private readonly values: ValueCleaner;

  constructor(private readonly settings: Settings) {
    const { stripMessages } = settings.errorCollector;
    this.values = new ValueCleaner(new AttributeFilter(settings), 'metrics', stripMessages);
  }

  /** Nothing, if the attribute is not sent. */
  cleanerFor(name: string, owner: 'point' | 'resource'): Cleaner | undefined {
    if (owner === 'point' && this.settings.highSecurity && !SENT_IN_HIGH_SECURITY.has(name))
      return undefined;
    return this.values.cleanerFor(name);
  }
}
