import { ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { NewRelicLogRecordProcessor, type BridgeOptions } from '../../src';
import { loadCorpus } from '../support/corpus';
import { translateOffline } from '../support/offline';
import { startBridge, T0 } from '../support/spans';

async function startLogging(options?: BridgeOptions, reply?: Record<string, unknown>) {
  const bridge = await startBridge(options, reply);
  const resource = resourceFromAttributes({ 'service.name': 'shop', 'host.name': 'app-host' });
  const logs = new LoggerProvider({
    resource,
    processors: [new NewRelicLogRecordProcessor(bridge.options)],
  });
  onTestFinished(() => logs.shutdown());
  return { ...bridge, logs, logger: logs.getLogger('app') };
}

describe('NewRelicLogRecordProcessor', () => {
  it("sends logs in the agent's shape, linked to their spans, over the spans' connection", async () => {
    const { collector, provider, logs, logger } = await startLogging({}, { entity_guid: 'GUID' });
    const span = provider.getTracer('app').startSpan('job');
    const context = trace.setSpan(ROOT_CONTEXT, span);
    logger.emit({
      timestamp: T0,
      severityText: 'info',
      body: 'user loaded',
      attributes: { orderId: 7, level: 'clash', req: { id: 1 } },
      context,
    });
    logger.emit({ timestamp: T0, severityNumber: 17, body: { code: 5 } });
    span.end();
    await logs.forceFlush();

    const { traceId, spanId } = span.spanContext();
    expect(collector.bodies('log_event_data')).toEqual([
      [
        {
          common: {
            attributes: {
              'entity.guid': 'GUID',
              'entity.name': 'shop',
              'entity.type': 'SERVICE',
              hostname: 'app-host',
            },
          },
          logs: [
            {
              timestamp: T0,
              level: 'info',
              message: 'user loaded',
              orderId: 7,
              req: '{"id":1}',
              'trace.id': traceId,
              'span.id': spanId,
            },
            { timestamp: T0, level: 'ERROR', message: '{"code":5}' },
          ],
        },
      ],
    ]);
    expect(
      ['', '/INFO', '/ERROR'].map((level) => collector.metric(`Logging/lines${level}`)?.count),
    ).toEqual([2, 1, 1]);
    expect(collector.bodies('connect')).toHaveLength(1);
  });

  it('turns a record with an event type into a custom event', async () => {
    const { collector, logs, logger, warnings } = await startLogging();
    logger.emit({ timestamp: T0, attributes: { 'newrelic.event.type': 'Purchase', sku: 'A1' } });
    logger.emit({ attributes: { 'newrelic.event.type': 'bad/type' } });
    await logs.forceFlush();
    expect(collector.customEvents()).toEqual([
      { intrinsics: { type: 'Purchase', timestamp: T0 }, user: { sku: 'A1' }, agent: {} },
    ]);
    expect(collector.logs()).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('newrelic.event.type')]);
  });

  it('only counts lines under high security', async () => {
    const { collector, logs, logger } = await startLogging(
      { highSecurity: true },
      { high_security: true },
    );
    logger.emit({ body: 'private' });
    await logs.forceFlush();
    expect([collector.logs().length, collector.metric('Logging/lines')?.count]).toEqual([0, 1]);
  });

  it('translates every recorded pino line, with its error', async () => {
    const { logs } = await loadCorpus('shop-stable-semconv.logs.jsonl');
    const sent = translateOffline({ logs }).report.logs();
    expect(sent.map((line) => line.message).sort()).toEqual(logs.map((line) => line.body).sort());
    expect(sent.find((line) => line.message === 'request failed')).toMatchObject({
      'error.class': 'TypeError',
      'error.message': 'price is not a number',
    });
  });
});
