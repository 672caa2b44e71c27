import type { Attributes } from '../../apm/attributes';
import { LIMITS } from '../../apm/limits';
import type { DatastoreActivity, ExternalActivity, SegmentDetail } from '../../apm/segment';
import type { Settings } from '../../config/settings';
import {
  cleanUrl,
  obfuscatePath,
  obfuscateSql,
  obfuscateUrl,
  pathOf,
  pathOfClean,
  safeAddress,
  safeText,
  type SqlDialect,
} from '../../privacy/gate';
import { detached, fitsBytes, truncateBytes } from '../../support/text';
import { TupleCache } from '../../support/tuple-cache';
import { sqlDialectOf } from '../classify/datastore';
import { externalLibrary } from '../classify/external';
import { destinationName } from '../classify/messaging';
import { httpPeerOf, peerOf, schemeOf } from '../classify/peer';
import { productOf } from '../classify/products';
import type { Facts } from '../facts';
import type { SpanNode } from '../group/span-node';
import { grpcStatus, requestPath, rpcPath } from './request';

/** The part of a segment's detail that depends on its type. */
export interface CallDetail extends Partial<
  Pick<SegmentDetail, 'name' | 'component' | 'sql' | 'databaseName' | 'traceAttributes'>
> {
  readonly spanAttributes: Attributes;
}

/** Only the start of a statement is sent, so a huge one is not read to its end. */
const MAX_READ_LENGTH = 256 * 1024;
const MAX_REMEMBERED_LENGTH = 1024;

function shortened(sql: string): string {
  return fitsBytes(sql, LIMITS.statementBytes)
    ? sql
    : `${truncateBytes(sql, LIMITS.statementBytes - 3)}...`;
}

const statements = new TupleCache<string>(LIMITS.cachedStatements);

/** A statement with no string in it is likely to come again. */
function obfuscate(sql: string, dialect: SqlDialect): string {
  if (sql.length > MAX_REMEMBERED_LENGTH || sql.includes("'"))
    return obfuscateSql(sql.slice(0, MAX_READ_LENGTH), dialect);
  return (statements.slot(dialect, sql).value ??= detached(obfuscateSql(sql, dialect)));
}

function sqlOf(
  { dbSystem, dbText }: Facts,
  { transactionTracer: { recordSql } }: Settings,
): SegmentDetail['sql'] {
  if (dbSystem === undefined || dbText === undefined || recordSql === 'off') return undefined;
  const dialect = sqlDialectOf(productOf(dbSystem), dbText);
  if (!dialect) return undefined;
  const obfuscated = obfuscate(dbText, dialect);
  return { obfuscated, text: shortened(recordSql === 'raw' ? dbText : obfuscated) };
}

function arn(
  service: string,
  resource: string | undefined,
  { cloudRegion }: Facts,
  { awsAccountId }: Settings,
): string | undefined {
  return resource && cloudRegion && awsAccountId
    ? `arn:aws:${service}:${cloudRegion}:${awsAccountId}:${resource}`
    : undefined;
}

export function datastoreDetail(
  activity: DatastoreActivity,
  facts: Facts,
  settings: Settings,
): CallDetail {
  const { product, operation, collection, instance } = activity;
  const sql = sqlOf(facts, settings);
  const databaseName = settings.datastoreTracer.databaseNameReporting ? facts.dbName : undefined;
  const showsOperation =
    !sql && facts.dbText !== undefined && settings.transactionTracer.recordSql !== 'off';
  const table = product === 'DynamoDB' ? (facts.dbCollection ?? facts.dbName) : undefined;
  return {
    component: product,
    sql,
    databaseName,
    spanAttributes: {
      'db.system': product,
      'db.statement': showsOperation ? operation : undefined,
      'db.instance': databaseName,
      'db.collection': collection,
      'peer.hostname': instance?.host,
      'peer.address': instance && `${instance.host}:${instance.port}`,
      'server.address': instance?.host,
      'server.port': typeof instance?.port === 'number' ? instance.port : undefined,
      'cloud.resource_id': arn('dynamodb', table && `table/${table}`, facts, settings),
    },
    traceAttributes: {
      product,
      host: instance?.host,
      port_path_or_id: instance?.port,
      database_name: databaseName,
    },
  };
}

export function externalDetail(
  { host }: ExternalActivity,
  node: SpanNode,
  settings: Settings,
): CallDetail {
  const own = node.facts;
  const facts = node.transport?.facts ?? own;
  const peer = httpPeerOf(facts);
  const isGrpc = own.rpcSystem === 'grpc';
  const fullUrl = facts.url?.includes('://') ? cleanUrl(facts.url) : undefined;
  const called =
    fullUrl === undefined || facts.target !== undefined ? requestPath(facts) : pathOfClean(fullUrl);
  const path =
    called === undefined
      ? own.rpcSystem === undefined
        ? ''
        : `/${rpcPath(own)}`
      : obfuscatePath(called, settings);
  const url =
    fullUrl !== undefined
      ? obfuscateUrl(fullUrl, settings)
      : peer.host && `${schemeOf(facts) ?? (isGrpc ? 'grpc' : 'http')}://${host}${path}`;
  const method = facts.httpMethod ?? (own.rpcSystem && rpcPath(own));
  const functionArn = own.invokedFunction?.startsWith('arn:')
    ? own.invokedFunction
    : arn('lambda', own.invokedFunction && `function:${own.invokedFunction}`, own, settings);
  return {
    name: truncateBytes(`External/${safeText(host + path)}`, LIMITS.nameBytes),
    component: externalLibrary(own),
    spanAttributes: {
      'http.url': url,
      'http.method': method,
      'http.request.method': method,
      'http.statusCode': facts.httpStatus ?? own.httpStatus,
      'http.statusText': facts.httpStatusText,
      'grpc.statusCode': grpcStatus(own),
      'server.address': peer.host && safeAddress(peer.host),
      'server.port': peer.port,
      'aws.operation': own.rpcSystem === 'aws-api' ? rpcPath(own) : undefined,
      'cloud.region': own.cloudRegion,
      'cloud.platform':
        own.invokedFunction && own.rpcSystem === 'aws-api' ? 'aws_lambda' : undefined,
      'cloud.resource_id': functionArn,
    },
    traceAttributes: { url, procedure: method },
  };
}

export function messageDetail(facts: Facts, settings: Settings): CallDetail {
  const { host, port } = peerOf(facts);
  const isSqs = facts.messagingSystem === 'aws_sqs' || facts.messagingSystem === 'aws.sqs';
  const queueUrl = isSqs ? (facts.queueUrl ?? facts.url) : undefined;
  const destination = destinationName(facts);
  const hasParameters = settings.messageTracer.segmentParameters && !settings.highSecurity;
  const routingKey = hasParameters ? facts.routingKey : undefined;
  return {
    spanAttributes: {
      'server.address': host && safeAddress(host),
      'server.port': port,
      'messaging.system': isSqs ? 'aws_sqs' : facts.messagingSystem,
      'messaging.destination.name': destination && cleanUrl(destination),
      routing_key: routingKey,
      correlation_id: hasParameters ? facts.correlationId : undefined,
      'cloud.region': facts.cloudRegion,
      'cloud.account.id': queueUrl && /^\/(\d+)\//.exec(pathOf(queueUrl))?.[1],
    },
    traceAttributes: { routing_key: routingKey },
  };
}
