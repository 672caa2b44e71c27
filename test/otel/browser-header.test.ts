import { context } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { addTransactionAttributes, getBrowserTimingHeader, NewRelicSpanProcessor } from '../../src';
import { systemClock } from '../../src/support/clock';
import { describeVectors } from '../support/vectors';
import { show, startService, TRANSACTION_NAME, type ServiceOptions } from './tracing-harness';

const REPLY = { browser_key: 'browser-key', js_agent_loader: 'loaded = true;' };

beforeAll(() => void context.setGlobalContextManager(new AsyncLocalStorageContextManager()));
afterAll(() => context.disable());

async function headerOf(given: ServiceOptions, options?, before = () => undefined) {
  const service = await startService({ reply: REPLY, ...given });
  const header = service.serve({}, (request) =>
    context.with(request.context, () => (before(), getBrowserTimingHeader(options))),
  );
  return { ...service, header };
}

/** Runs the script as a page would. */
function evaluate(script: string) {
  const window: any = {};
  runInNewContext(script, Object.assign(window, { window }));
  return window;
}

const BARE = { hasToRemoveScriptWrapper: true };

describe('getBrowserTimingHeader', () => {
  it('names the transaction so far, runs the loader, and holds no licence key', async () => {
    const { header, options } = await headerOf({}, BARE, () => addTransactionAttributes({ a: 1 }));

    const { NREUM, loaded } = evaluate(header);
    expect(loaded).toBe(true);
    expect(NREUM.info).toMatchObject({ licenseKey: 'browser-key', applicationID: '200', atts: '' });
    expect(show(NREUM.info.transactionName, options.licenseKey.slice(0, 13))).toBe(
      TRANSACTION_NAME,
    );
    expect(header).not.toContain(options.licenseKey);
  });

  it('keeps the nonce inside its attribute', async () => {
    const { header } = await headerOf({}, { nonce: 'a+/="><img src=x>' });

    expect(header).toMatch(
      /^<script type="text\/javascript" nonce="a\+\/=&#x0022;&#x003e;&#x003c;img src=x&#x003e;">window[^<]+<\/script>$/,
    );
  });

  it('has nothing that could end a script element, and means the same', async () => {
    const text = '</ScRiPt><!--<script>\u2028';
    const reply = { ...REPLY, beacon: text, js_agent_loader: `loaded = ${JSON.stringify(text)}` };
    const { header } = await headerOf({ reply }, BARE);

    expect(header).not.toMatch(/<\/script|<!--/i);
    const { NREUM, loaded } = evaluate(header);
    expect([NREUM.info.beacon, loaded]).toEqual([text, text]);
  });

  it.each<[string, ServiceOptions]>([
    ['before the connect reply', { connected: false }],
    ['when New Relic sends no loader', { reply: {} }],
    ['when browser monitoring is off', { options: { browserMonitoring: { enabled: false } } }],
    ['when the bridge is off', { connected: false, options: { enabled: false } }],
  ])('is empty, with no warning, %s', async (_when, given) => {
    expect(await headerOf(given)).toMatchObject({ header: '', warnings: [] });
  });

  it('is empty, and says why, outside a transaction or with a nonce that is no text', async () => {
    const { header, warnings } = await headerOf({}, { nonce: 7 });

    expect([header, getBrowserTimingHeader()]).toEqual(['', '']);
    expect(warnings).toEqual([
      expect.stringContaining('the nonce must be a string'),
      expect.stringContaining('no open transaction'),
    ]);
  });
});

describeVectors('rum_client_config.json', (vectors) => {
  it.each(vectors)('$testname', async (vector) => {
    const nowMs = Date.now();
    const startTime = nowMs - vector.apptime_milliseconds;
    const clock = { ...systemClock, now: () => nowMs };
    const { serve } = await startService({
      processors: (options) => [new NewRelicSpanProcessor(options, clock)],
      options: {
        licenseKey: vector.license_key,
        browserMonitoring: {
          attributes: { enabled: vector['browser_monitoring.attributes.enabled'] },
        },
      },
      reply: {
        ...REPLY,
        ...vector.connect_reply,
        // The vector's name has a form that only a rule can give.
        transaction_name_rules: [
          { match_expression: '^.*$', replacement: vector.transaction_name },
        ],
      },
    });
    const script = serve(
      { 'x-request-start': `t=${startTime - vector.queuetime_milliseconds}` },
      (request) => context.with(request.context, () => getBrowserTimingHeader(BARE)),
      { startTime, attributes: vector.user_attributes },
    );

    expect({ ...evaluate(script).NREUM.info }).toEqual(vector.expected);
  });
});
