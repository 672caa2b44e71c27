import { originOf } from '../../privacy/gate';
import { amended, namesDatabase, textAt, type Dialect } from './dialect';

/** Istio's clusters are `outbound|{port}|{subset}|{host}`. */
const ISTIO_CLUSTER = /^outbound\|(\d+)\|[^|]*\|([^|;]+)/;

/** Clusters that stand for no one service, and Envoy's mark for a missing value. */
const NO_SERVICE = /^(?:-$|inbound\||(?:Inbound)?Passthrough|BlackHole)/;

/** Zipkin's tracers give a datastore's product as the name of the remote service. */
const DATASTORE = /^(?:mysql|mariadb|postgres(?:ql)?|mongodb|redis|memcached?)$/;

/** With any of these, as with a database's name, a span says for itself what kind of call it is. */
const PROTOCOL_KEYS = [
  'messaging.system',
  'gen_ai.operation.name',
  'gen_ai.provider.name',
  'gen_ai.system',
];
const HOST_KEYS = ['server.address', 'net.peer.name', 'http.host'];

/** Envoy's router names its upstream by cluster and address, and gives neither method nor URL. */
export const envoy: Dialect = ({ kind, attributes }) => {
  if (attributes.component !== 'proxy') return undefined;
  if (kind !== 'client' || textAt(attributes, 'http.url') !== undefined)
    return { language: 'other' };
  const cluster = textAt(attributes, 'upstream_cluster.name', 'upstream_cluster') ?? '-';
  const [, port, service] = ISTIO_CLUSTER.exec(cluster) ?? [];
  const peer = NO_SERVICE.test(cluster)
    ? originOf(textAt(attributes, 'upstream_address', 'peer.address') ?? '')
    : { host: service ?? cluster, port };
  const additions = { 'server.address': peer.host ?? 'unknown', 'server.port': peer.port };
  return { language: 'other', attributes: amended(attributes, additions) };
};

/** A call that names its peer by service or address alone. The service beats an address. */
export const barePeer: Dialect = ({ kind, attributes }) => {
  if (kind !== 'client' || namesDatabase(attributes)) return undefined;
  if (textAt(attributes, 'url.full', 'http.url')?.includes('://')) return undefined;
  if (textAt(attributes, ...PROTOCOL_KEYS) !== undefined) return undefined;
  const service = textAt(attributes, 'peer.service', 'service.peer.name');
  if (service !== undefined && DATASTORE.test(service)) {
    const additions = {
      'db.system': service,
      'db.statement': textAt(attributes, 'sql.query', 'query'),
    };
    return { language: 'other', attributes: amended(attributes, additions, /^(?:sql\.)?query$/) };
  }
  if (textAt(attributes, ...HOST_KEYS) !== undefined) return undefined;
  const address = textAt(attributes, 'peer.hostname', 'peer.address', 'net.sock.peer.addr');
  const peer = service === undefined ? originOf(address ?? '') : { host: service, port: undefined };
  if (peer.host === undefined) return undefined;
  const additions = { 'server.address': peer.host, 'server.port': peer.port };
  return { language: 'other', attributes: amended(attributes, additions) };
};
