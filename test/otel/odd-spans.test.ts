import { ROOT_CONTEXT, SpanKind, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { describe, expect, it } from 'vitest';
import { NewRelicSpanExporter } from '../../src';
import { play, providerWith, query, request, REQUEST_NAME, startBridge } from '../support/spans';

/** A real ended span with some fields replaced, as another SDK or processor might leave it. */
function spanWith(fields: Record<string, unknown>, plan = request()) {
  const memory = new InMemorySpanExporter();
  play(providerWith(new SimpleSpanProcessor(memory)), { ...plan, at: [0, 3000] });
  return Object.assign(memory.getFinishedSpans()[0], fields) as any;
}

const withAttributes = (extra: object) =>
  spanWith({
    attributes: Object.defineProperties(
      { ...request().attributes },
      Object.getOwnPropertyDescriptors(extra),
    ),
  });
const childOf = (span: any, parent: any) =>
  Object.assign(span, {
    parentSpanContext: parent.spanContext(),
    _spanContext: { ...span.spanContext(), traceId: parent.spanContext().traceId },
  });

describe.each(['processor', 'exporter'])('odd spans given to the %s', (way) => {
  async function send(...spans: any[]) {
    const { collector, processor, options, warnings } = await startBridge();
    const exporter = new NewRelicSpanExporter(options);
    if (way === 'exporter') exporter.export(spans, () => {});
    else for (const span of spans) processor.onEnd(span);
    await exporter.shutdown();
    await processor.shutdown();
    return { collector, warnings, stats: (way === 'exporter' ? exporter : processor).stats() };
  }

  it('are grouped though they had no start', async () => {
    const root = spanWith({});
    const { collector } = await send(childOf(spanWith({}, query('SELECT 1')), root), root);
    expect(collector.metric('Datastore/operation/Postgres/select', REQUEST_NAME)?.count).toBe(1);
  });

  it('count once with a parent id that is zero, their own or circular', async () => {
    const [zero, own, a, b] = [spanWith({}), spanWith({}), spanWith({}), spanWith({})];
    zero.parentSpanContext = { ...zero.spanContext(), spanId: '0'.repeat(16) };
    const { collector } = await send(zero, childOf(own, own), childOf(b, a), childOf(a, b));
    expect(collector.metric('WebTransaction')?.count).toBe(3);
    expect(collector.spans()).toHaveLength(4);
  });

  it('last no time when they end before they start or have no times', async () => {
    const { collector } = await send(
      spanWith({ endTime: [1, 0] }),
      spanWith({ startTime: [NaN, NaN], endTime: [NaN, 0] }),
    );
    expect(collector.metric('WebTransaction')?.values).toEqual([2, 0, 0, 0, 0, 0]);
  });

  it('have their odd values sent as text', async () => {
    const circle: any = { name: 'a' };
    circle.self = circle;
    const list: any[] = [];
    list.push(list);
    const odd = {
      nested: { a: [1] },
      circle,
      list,
      big: 2n ** 64n,
      lone: 'a\ud800',
      huge: 'é'.repeat(10_000_000),
      ['__proto__']: 'own',
    };
    const { collector } = await send(withAttributes(odd));
    const { user } = collector.transactions()[0];
    expect(user).toMatchObject({
      nested: '{"a":[1]}',
      circle: '{"name":"a","self":"[Circular]"}',
      big: '18446744073709551616',
      huge: 'é'.repeat(127),
    });
    expect(user.list).toContain('[Circular]');
    expect(Object.getOwnPropertyDescriptor(user, '__proto__')?.value).toBe('own');
  });

  it('get short names and statements from 10 MB ones', async () => {
    const huge = 'x'.repeat(10_000_000);
    const root = withAttributes({ 'http.route': `/${huge}`, 'url.path': `/${huge}` });
    const children = [spanWith({ name: huge }, {}), spanWith({}, query(`SELECT '${huge}' FROM t`))];
    const { collector } = await send(...children.map((child) => childOf(child, root)), root);
    expect(collector.spans()).toHaveLength(3);
    expect(
      Math.max(...collector.requests.map(({ body }) => JSON.stringify(body).length)),
    ).toBeLessThan(20_000);
  });

  it('cost only themselves when the fault shows as they are sent', async () => {
    const attributes = {
      get bad() {
        throw new Error('no reading');
      },
    };
    const late = spanWith({ links: [{ context: spanWith({}).spanContext(), attributes }] });
    // Too short for a transaction trace, which is written at once.
    late.endTime = late.startTime;
    const { collector, stats, warnings } = await send(spanWith({}), late, spanWith({}));
    expect(collector.spans()).toHaveLength(2);
    expect(stats.delivered.span_event_data).toBe(2);
    expect(stats.dropped.internal_error).toEqual({ span_event_data: 1 });
    expect(warnings).toEqual([expect.stringContaining('no reading')]);
  });

  it('are counted and reported when they cannot be read, and spoil no others', async () => {
    const throwing = withAttributes({
      get bad() {
        throw new Error('no reading');
      },
    });
    const { collector, stats, warnings } = await send(throwing, {}, null, spanWith({}));
    expect(collector.transactions()).toHaveLength(1);
    expect(stats.dropped.internal_error).toEqual({ spans: 3 });
    expect(warnings).toEqual([expect.stringContaining('no reading')]);
  });
});

describe('the processor', () => {
  it('keeps a child in its request when the clock steps between them', async () => {
    const { collector, provider } = await startBridge();
    const tracer = provider.getTracer('app');
    const root = tracer.startSpan('GET', {
      kind: SpanKind.SERVER,
      attributes: request().attributes,
    });
    for (const stepMs of [3_600_000, -3_600_000]) {
      const startTime = Date.now() + stepMs;
      tracer.startSpan('step', { startTime }, trace.setSpan(ROOT_CONTEXT, root)).end(startTime + 5);
    }
    root.end();
    await provider.forceFlush();
    expect(collector.metric('Custom/step', REQUEST_NAME)).toMatchObject({ count: 2, total: 0.01 });
  });

  it('goes on when the logger throws', async () => {
    const fail = () => {
      throw new Error('logger is down');
    };
    const { collector, processor, provider } = await startBridge({
      logger: { info: fail, warn: fail, error: fail },
    });
    processor.onStart(undefined as never, ROOT_CONTEXT);
    play(provider, request());
    await provider.forceFlush();
    expect(collector.transactions()).toHaveLength(1);
  });

  it('counts the spans that end after its shutdown', async () => {
    const { processor, provider } = await startBridge();
    await processor.shutdown();
    play(provider, request());
    expect(processor.stats().dropped).toEqual({ shutdown: { spans: 1 } });
  });
});
