import { ROOT_CONTEXT, trace, type Span } from '@opentelemetry/api';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Configuration } from '../config/configuration';
import { isRecord } from '../support/objects';
import { messageOf } from '../support/text';
import {
  crossApplicationKeys,
  formatAppData,
  formatReferrer,
  parseCallingApp,
  pathHashOf,
} from '../tracing/cross-application';
import { obfuscate } from '../tracing/encoding';
import { HEADERS } from '../tracing/exchange';
import { queueTimeOf } from '../translate/transaction/caller';
import { activeTransaction, type ActiveTransaction } from './active-transaction';
import { exchangeOf, openExchange } from './exchanges';
import type { HeaderSink } from './outbound-headers';
import { StartedSpan } from './sdk-span';

/** Ten are reported, and one more may turn out to be the final name's. */
const MAX_REMEMBERED_HASHES = 11;

/** Writes the request headers of cross-application tracing, if that is on. */
export function referToCallee(
  { app, transaction }: ActiveTransaction,
  configuration: Configuration,
  set: HeaderSink,
): void {
  const keys = crossApplicationKeys(configuration);
  const preview = keys && app.pipeline.preview(transaction);
  if (!keys || !preview) return;
  const { id, live, span } = transaction.root;
  const exchange = live instanceof StartedSpan ? openExchange(live.span) : (span.exchange ?? {});
  const referrer = parseCallingApp(exchange, keys)?.referrer;
  const [appName = ''] = configuration.settings.appName;
  const pathHash = pathHashOf(appName, preview.name, referrer?.pathHash);
  const sent = (exchange.sentPathHashes ??= new Set());
  if (sent.size < MAX_REMEMBERED_HASHES) sent.add(pathHash);
  set(HEADERS.crossProcessId, obfuscate(keys.crossProcessId, keys.encodingKey));
  set(
    HEADERS.transaction,
    formatReferrer({ transactionId: id, tripId: referrer?.tripId ?? id, pathHash }, keys),
  );
}

function answerCaller({ app, transaction }: ActiveTransaction, response: ServerResponse): void {
  const keys = crossApplicationKeys(app.pipeline.configuration);
  const preview = keys && app.pipeline.preview(transaction);
  const root = preview?.tree[0];
  if (!keys || !preview || !root || !parseCallingApp(root.span.exchange, keys)) return;
  const length = Number(response.getHeader('content-length'));
  const header = formatAppData(
    { crossProcessId: keys.crossProcessId, transactionName: preview.name, transactionId: root.id },
    {
      queueSeconds: queueTimeOf(root) / 1000,
      responseSeconds: Math.max(0, app.clock.now() - root.startMs) / 1000,
      contentLength: Number.isSafeInteger(length) ? length : -1,
    },
    keys,
  );
  response.setHeader(HEADERS.appData, header);
}

/** The name and the time are known only when the headers leave, and Node has no event for that. */
function answerBeforeHeaders(span: Span, response: ServerResponse): void {
  const active = activeTransaction(trace.setSpan(ROOT_CONTEXT, span));
  if (!active?.app.pipeline.configuration.settings.crossApplicationTracer.enabled) return;
  const writeHead = response.writeHead.bind(response) as (...args: unknown[]) => ServerResponse;
  response.writeHead = (...args: unknown[]) => {
    try {
      if (!response.headersSent) answerCaller(active, response);
    } catch (error) {
      active.app.log.warnOnce(`${HEADERS.appData} was not written: ${messageOf(error)}.`, 'answer');
    }
    return writeHead(...args);
  };
}

/**
 * A `responseHook` for OpenTelemetry's http instrumentation. Under cross-application tracing it
 * answers New Relic callers with `X-NewRelic-App-Data`, and reads the answers to our own calls.
 */
export function crossApplicationResponseHook(span: Span, response: object): void {
  if (!isRecord(response)) return;
  if (typeof response.writeHead === 'function') {
    if (exchangeOf(span)?.crossProcessId)
      answerBeforeHeaders(span, response as unknown as ServerResponse);
    return;
  }
  const answer = (response as Partial<IncomingMessage>).headers?.[HEADERS.appData];
  if (typeof answer === 'string')
    span.setAttribute(`http.response.header.${HEADERS.appData}`, [answer]);
}
