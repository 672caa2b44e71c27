import { amended, isText, textAt, type Dialect } from './dialect';

/** What Spring puts in `uri` when no template matched. */
const NO_TEMPLATE = new Set(['UNKNOWN', 'NOT_FOUND', 'REDIRECTION', 'none']);
const HTTP_TAGS = /^(?:method|uri|status|exception)$/;

/** The values bound to a statement go too: they are the literals that obfuscation takes out. */
const JDBC_TAGS = /^jdbc\.(?:query|params)\[/;
const JDBC_STEPS = new Set(['connection', 'result-set', 'generated-keys']);
const JDBC_DRIVER = /postgresql|mysql|mariadb|sqlserver|oracle|sqlite|h2|db2|derby|clickhouse/;

/** Spring's observations of the requests that it serves and makes. */
export const micrometerHttp: Dialect = ({ kind, attributes }) => {
  if (attributes.outcome === undefined || (kind !== 'server' && kind !== 'client'))
    return undefined;
  const [method, uri] = [textAt(attributes, 'method'), textAt(attributes, 'uri')];
  if (method === undefined || uri === undefined) return undefined;
  const template = NO_TEMPLATE.has(uri) ? undefined : uri === 'root' ? '/' : uri;
  const exception = textAt(attributes, 'exception');
  const hasHost = textAt(attributes, 'http.url')?.includes('://') === true;
  const additions = {
    'http.method': method,
    'http.status_code': attributes.status,
    'error.type': exception?.toLowerCase() === 'none' ? undefined : exception,
    [kind === 'server' ? 'http.route' : 'url.template']: template,
    'server.address': hasHost ? undefined : textAt(attributes, 'client.name', 'clientName'),
  };
  return { language: 'java', attributes: amended(attributes, additions, HTTP_TAGS) };
};

/** The spans of datasource-micrometer, whose `peer.service` is the name of a data source. */
export const micrometerJdbc: Dialect = ({ kind, name, attributes }) => {
  if (kind !== 'client') return undefined;
  const query = attributes['jdbc.query[0]'];
  const text = isText(query) ? query : undefined;
  const isStep = JDBC_STEPS.has(name);
  const isQuery = name === 'query' || (text ?? attributes['jdbc.params[0]']) !== undefined;
  if (!isQuery && !isStep) return undefined;
  if (!Object.keys(attributes).some((key) => key.startsWith('jdbc.'))) return undefined;
  const driver = JDBC_DRIVER.exec(textAt(attributes, 'jdbc.datasource.driver') ?? '')?.[0];
  const additions = { 'db.system': driver ?? 'other_sql', 'db.statement': text };
  return {
    language: 'java',
    isDriverStep: isStep,
    attributes: amended(attributes, additions, JDBC_TAGS),
  };
};
