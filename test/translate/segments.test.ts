import { describe, expect, it } from 'vitest';
import { describeVectors } from '../support/vectors';
import { httpCall, query, report, request, REQUEST_NAME, type SpanPlan } from '../support/spans';

async function scopedCounts(...children: SpanPlan[]) {
  const collector = await report(request({}, { children }));
  return Object.fromEntries(
    collector
      .metrics()
      .filter((metric) => metric.scope === REQUEST_NAME)
      .map((metric) => [metric.name, metric.count]),
  );
}

const client = (attributes: SpanPlan['attributes'], plan: SpanPlan = {}): SpanPlan => ({
  kind: 'CLIENT',
  attributes,
  ...plan,
});

describe('segment names', () => {
  it.each<[string, SpanPlan]>([
    ['Custom/price cart', { name: 'price cart' }],
    ['Datastore/statement/Postgres/users/select', query('SELECT * FROM public.users')],
    [
      'Datastore/statement/MySQL/events_*/insert',
      client({ 'db.system': 'mariadb', 'db.statement': 'INSERT INTO events_2026 VALUES (1)' }),
    ],
    [
      'Datastore/statement/MSSQL/t/select',
      client({
        'db.system.name': 'microsoft.sql_server',
        'db.operation': 'SELECT',
        'db.collection.name': 't',
      }),
    ],
    ['Datastore/operation/Postgres/other', query('BEGIN')],
    [
      'Datastore/operation/Redis/hget',
      client({ 'db.system': 'redis', 'db.statement': 'HGET cart:1 x' }),
    ],
    [
      'Datastore/statement/MongoDB/carts/findOne',
      client({
        'db.system': 'mongodb',
        'db.operation': 'findOne',
        'db.mongodb.collection': 'carts',
      }),
    ],
    [
      'Datastore/statement/DynamoDB/carts/GetItem',
      client({
        'db.system.name': 'aws.dynamodb',
        'rpc.method': 'GetItem',
        'aws.dynamodb.table_names': ['carts'],
      }),
    ],
    ['Datastore/operation/a_b/other', client({ 'db.system': 'a/b' })],
    ['Custom/pg-pool.connect', client({ 'db.system': 'postgresql' }, { name: 'pg-pool.connect' })],
    ['External/api.test/http', httpCall('https://api.test:443/v1')],
    ['External/api.test:8443/http', httpCall('https://api.test:8443/v1')],
    ['External/api.test:80/http', httpCall('https://api.test:80/v1')],
    ['External/[::1]:8080/http', httpCall('http://[::1]:8080/')],
    [
      'External/cart:50051/gRPC',
      client({ 'rpc.system': 'grpc', 'net.peer.name': 'cart', 'net.peer.port': 50051 }),
    ],
    ['External/unknown/http', client({ 'http.method': 'GET' })],
    [
      'MessageBroker/SNS/Topic/Produce/Named/news',
      {
        kind: 'PRODUCER',
        attributes: {
          'messaging.system': 'aws.sns',
          'messaging.destination.name': 'arn:aws:sns:eu-west-1:1:news',
        },
      },
    ],
    [
      'MessageBroker/nats/Queue/Produce/Temp',
      {
        kind: 'PRODUCER',
        attributes: { 'messaging.system': 'nats', 'messaging.destination.temporary': true },
      },
    ],
    [
      'MessageBroker/Kafka/Topic/Consume/Named/t',
      client({
        'messaging.system': 'kafka',
        'messaging.operation.type': 'receive',
        'messaging.destination.name': 't',
      }),
    ],
  ])('gives %s', async (name, plan) => {
    expect(await scopedCounts(plan)).toEqual({ [name]: 1 });
  });

  it('links a Kafka producer to its broker', async () => {
    const attributes = {
      'messaging.system': 'kafka',
      'messaging.destination.name': 't',
      'server.address': 'broker',
      'server.port': 9092,
    };
    const collector = await report(request({}, { children: [{ kind: 'PRODUCER', attributes }] }));
    expect(collector.metric('MessageBroker/Kafka/Nodes/broker:9092/Produce/t')?.values).toEqual([
      1, 0, 0, 0, 0, 0,
    ]);
  });
});

describe('stacked libraries', () => {
  it("counts each of a driver's queries under an ORM's span, and not that span", async () => {
    const driver = [
      query('SELECT a FROM users', { at: [10, 20] }),
      query('SELECT b FROM carts', { at: [30, 40] }),
    ];
    const orm = query('SELECT a FROM users', {
      name: 'orm.find',
      children: [{ name: 'step', children: driver }],
    });
    expect(await scopedCounts(orm)).toEqual({
      'Custom/orm.find': 1,
      'Custom/step': 1,
      'Datastore/statement/Postgres/users/select': 1,
      'Datastore/statement/Postgres/carts/select': 1,
    });
  });

  it('counts an SDK call once over its retried HTTP requests, under their host', async () => {
    const tries = [
      httpCall('https://s3.test/b', { at: [10, 20] }),
      httpCall('https://s3.test/b', { at: [30, 40] }),
    ];
    const sdk = client(
      { 'rpc.system': 'aws-api', 'rpc.service': 'S3', 'rpc.method': 'GetObject' },
      { children: tries },
    );
    expect(await scopedCounts(sdk)).toEqual({ 'External/s3.test/http': 1, 'Custom/GET': 2 });
  });

  it('counts both when a call only starts in the callback of another', async () => {
    const second = query('SELECT 1 FROM users', { at: [20, 30] });
    expect(
      await scopedCounts(query('SELECT 1 FROM users', { at: [10, 20], children: [second] })),
    ).toEqual({
      'Datastore/statement/Postgres/users/select': 2,
    });
  });

  it('counts a server span inside a server span as one request', async () => {
    const collector = await report(request({}, { children: [request({}, { name: 'render' })] }));
    expect(collector.metric('WebTransaction')?.count).toBe(1);
    expect(collector.metric('Custom/render', REQUEST_NAME)?.count).toBe(1);
  });
});

describe('secrets', () => {
  const plans = [
    request(
      {
        'url.path': '/a;jsessionid=SECRET',
        'url.query': 'token=SECRET',
        'url.full': 'https://ada:SECRET@shop.test/a?token=SECRET#SECRET',
        'http.request.header.referer': ['https://shop.test/?q=SECRET'],
        'http.request.header.authorization': ['Bearer SECRET'],
        callback: 'https://hook.test/done?key=SECRET',
      },
      {
        name: 'GET /a?token=SECRET',
        at: [0, 5000],
        children: [
          query("SELECT * FROM users WHERE name = 'SECRET'", {
            name: "SELECT * FROM users WHERE name = 'SECRET'",
            attributes: {
              'db.query.parameter.0': 'SECRET',
              'db.postgresql.values': ['SECRET'],
              'db.connection_string': 'pg://a:SECRET@db/x',
            },
            children: [query("SELECT * FROM users WHERE name = 'SECRET'")],
          }),
          {
            name: "UPDATE users SET name = 'SECRET'",
            attributes: { sql: "DELETE FROM t WHERE a = 'SECRET'" },
          },
          client(
            { 'db.system': 'redis', 'db.statement': 'get SECRET' },
            {
              name: 'get SECRET',
              children: [client({ 'db.system': 'redis' }, { name: 'get SECRET' })],
            },
          ),
          client({ 'db.system': 'mongodb', 'db.statement': '{"name":"SECRET"}' }),
          client({ 'db.system': 'newkv', 'db.statement': 'set SECRET 1' }),
          httpCall('https://ada:SECRET@api.test/v1?key=SECRET', {
            name: 'GET https://api.test/v1?key=SECRET',
            children: [httpCall('https://api.test/v1?key=SECRET', { name: 'GET /v1?key=SECRET' })],
          }),
          {
            kind: 'PRODUCER',
            attributes: { 'messaging.system': 'rabbitmq', 'messaging.url': 'amqp://ada:SECRET@mq' },
          },
          {
            attributes: { 'graphql.source': '{ user(name: "SECRET") }' },
            links: [
              {
                context: { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 },
                attributes: { 'url.full': 'http://a/?SECRET=1' },
              },
            ],
          },
        ],
      },
    ),
    { name: 'fetch https://ada:SECRET@feed.test/?key=SECRET' },
  ];

  it('are in no payload, whichever attribute or name carried them', async () => {
    const collector = await report(plans);
    expect(collector.traces()).toHaveLength(1);
    expect(collector.slowQueries()).toHaveLength(1);
    expect(JSON.stringify(collector.requests.map(({ body }) => body))).not.toMatch(/SECRET/i);
  });

  it('are sent as SQL only when recordSql is raw, and there is no SQL when it is off', async () => {
    const plan = request({}, { at: [0, 3000], children: [query('SELECT 1 FROM t WHERE a = 7')] });
    const raw = await report(plan, { transactionTracer: { recordSql: 'raw' } });
    expect(raw.slowQueries()[0].sql).toBe('SELECT 1 FROM t WHERE a = 7');
    const off = await report(plan, { transactionTracer: { recordSql: 'off' } });
    expect(JSON.stringify(off.requests.map(({ body }) => body))).not.toContain('SELECT');
  });
});

function datastoreSpan({
  product,
  collection,
  operation,
  host,
  port,
  database,
}: Record<string, any>): SpanPlan {
  // A span has no field for a socket's path beside the host; drivers put the path in its place.
  const isPath = typeof port === 'string' && port.startsWith('/');
  return client({
    'db.system.name': product ?? 'Unknown',
    'db.collection.name': collection,
    'db.operation.name': operation,
    'db.namespace': database,
    'server.address': isPath ? port : host,
    'server.port': isPath || port === undefined ? undefined : Number(port),
  });
}

describeVectors('datastores/datastore_instances.json', (cases) => {
  it.each(cases)('$name', async (vector) => {
    const span = datastoreSpan({
      product: vector.product,
      host: vector.db_hostname,
      port: vector.port ?? vector.unix_socket ?? vector.database_path,
    });
    const collector = await report(request({}, { children: [span] }), {
      hostname: vector.system_hostname,
    });
    expect(collector.metric(vector.expected_instance_metric)?.count).toBe(1);
  });
});

describeVectors('datastores/datastore_api.json', (cases) => {
  it.each(cases)('$test_name', async ({ input, expectation }) => {
    const { parameters, configuration } = input;
    const isPath = parameters.port_path_or_id?.startsWith('/');
    const children = [
      datastoreSpan({
        ...parameters,
        port: parameters.port_path_or_id,
        database: parameters.database_name,
      }),
    ];
    const collector = await report(input.is_web ? request({}, { children }) : { children }, {
      hostname: isPath ? parameters.host : input.system_hostname,
      transactionTracer: { thresholdSeconds: 0 },
      datastoreTracer: {
        instanceReporting: configuration['datastore_tracer.instance_reporting.enabled'],
        databaseNameReporting: configuration['datastore_tracer.database_name_reporting.enabled'],
      },
    });

    // The vectors describe an API that keeps the caller's case. From spans, SQL verbs are lower case.
    const lowered = (name: string) => name.replace('INSERT', 'insert');
    const names = (scoped: boolean) =>
      collector
        .metrics()
        .filter(({ name, scope }) => name.startsWith('Datastore/') && Boolean(scope) === scoped)
        .map(({ name }) => name)
        .sort();
    expect(names(false)).toEqual(expectation.metrics_unscoped.map(lowered).sort());
    expect(names(true)).toEqual(expectation.metrics_scoped.map(lowered));

    const { name, attributes } = collector.traces()[0].root.children[0].children[0];
    const expected = expectation.transaction_segment_and_slow_query_trace;
    expect({
      metric_name: name,
      host: attributes.host,
      port_path_or_id: attributes.port_path_or_id?.toString(),
      database_name: attributes.database_name,
    }).toEqual({
      ...expected,
      metric_name: lowered(expected.metric_name),
    });
  });
});
