import { LIMITS } from '../../apm/limits';
import type { NoticedError } from '../../apm/transaction';
import type { Settings, StatusRange } from '../../config/settings';
import type { Ledger } from '../../support/ledger';
import { inSteps, runAtOnce, type Steps } from '../../support/steps';
import { isPlumbing } from '../classify/libraries';
import {
  bareException,
  isExpected,
  isFromAgentCall,
  isIgnored,
  noticedError,
  readException,
  type Exception,
} from '../exceptions';
import { START_PRECISION_MS } from '../group/boundary';
import type { SpanTree } from '../group/grouping';
import type { SpanNode } from '../group/span-node';
import type { LoggedExceptions } from '../logged-exceptions';
import { FIRST_HTTP_ERROR, grpcStatus } from './request';

/** How the root ended, by its status code if it has one, else by its span status. */
type Outcome =
  | { readonly type: 'succeeded' | 'ignored' }
  | { readonly type: 'failed'; readonly expected: boolean; readonly codeMessage: string };

/** One exception, however many spans recorded it. */
interface Sighting {
  exception: Exception;
  /** The deepest span that recorded it. */
  node: SpanNode;
  depth: number;
  timeMs: number;
  onRoot: boolean;
  /** The app expected it and said so through the agent's call, and nothing else recorded it. */
  isAside: boolean;
  /** Recorded by the app's or a framework's code, as opposed to a call that the app may have handled. */
  inAppCode: boolean;
  /** Such a span also has the status ERROR. */
  failedAppCode: boolean;
}

const SUCCEEDED: Outcome = { type: 'succeeded' };
const IGNORED: Outcome = { type: 'ignored' };
const NO_ERRORS: readonly NoticedError[] = [];

const includes = (ranges: readonly StatusRange[], code: number): boolean =>
  ranges.some(([first, last]) => code >= first && code <= last);

function outcomeOf({ span, facts }: SpanNode, { errorCollector }: Settings): Outcome {
  const { httpStatus = 0 } = facts;
  if (httpStatus >= FIRST_HTTP_ERROR) {
    if (includes(errorCollector.ignoreStatusCodes, httpStatus)) return IGNORED;
    const expected = includes(errorCollector.expectedStatusCodes, httpStatus);
    return { type: 'failed', expected, codeMessage: `HttpError ${httpStatus}` };
  }
  const grpcCode = grpcStatus(facts) ?? 0;
  if (grpcCode > 0) {
    if (includes(errorCollector.ignoreGrpcStatusCodes, grpcCode)) return IGNORED;
    return { type: 'failed', expected: false, codeMessage: `gRPC status code ${grpcCode}` };
  }
  if (span.status !== 'error') return SUCCEEDED;
  return { type: 'failed', expected: false, codeMessage: '' };
}

/** `error.type` may hold a status code, or the conventions' word for "unknown". */
const NO_CLASS = /^(?:\d*|_OTHER)$/;

/** For a failure with no exception event: what the root says, filled in from a logged exception. */
function describedFailure(
  tree: SpanTree,
  codeMessage: string,
  logs: LoggedExceptions | undefined,
): Exception {
  const [{ span, facts }] = tree;
  const type = NO_CLASS.test(facts.errorType ?? '') ? undefined : facts.errorType;
  // A framework makes its handler's span the active one, so the app's log may be on that.
  const logged = logs?.on(tree.find((node) => isAppCode(node) && logs.on(node.span))?.span ?? span);
  if (logged && type === undefined) return logged;
  const message = [span.statusMessage, logged?.message].find(Boolean) ?? codeMessage;
  const exception = bareException(type ?? 'Error', message);
  // A stack opens with its own message, which has to be known in order to be stripped.
  return logged?.message === message ? { ...exception, stack: logged.stack } : exception;
}

/** Whether a transaction has failed with no exception event to say why. */
export function lacksException(tree: SpanTree, settings: Settings): boolean {
  return (
    outcomeOf(tree[0], settings).type === 'failed' &&
    !tree.some(({ span }) => span.events.some(({ name }) => name === 'exception'))
  );
}

function isAppCode({ rule, span }: SpanNode): boolean {
  return (
    rule === 'root' ||
    ((rule === 'plain' || rule === 'frameworkLayer') && span.kind !== 'client' && !isPlumbing(span))
  );
}

/** Spans lose an error's identity, so class, message and stack stand for it. */
function keyOf(exception: Exception, sightings: ReadonlyMap<string, Sighting>): string {
  const key = `${exception.message}\n${exception.stack ?? exception.className}`;
  const twin = sightings.get(key)?.exception;
  const isAnother = twin && isFromAgentCall(twin) && isFromAgentCall(exception);
  return isAnother ? `${key}\n${sightings.size}` : key;
}

function* sightingsIn(tree: SpanTree): Steps<Sighting[]> {
  const sightings = new Map<string, Sighting>();
  const depths: number[] = [];
  yield* inSteps(tree, (node) => {
    const depth = node.parent ? (depths[node.parent.index] ?? 0) + 1 : 0;
    node.index = depths.push(depth) - 1;
    for (const { name, attributes, timeMs } of node.span.events) {
      if (name !== 'exception') continue;
      const exception = readException(attributes);
      const key = keyOf(exception, sightings);
      const sighting = sightings.get(key) ?? {
        exception,
        node,
        depth,
        timeMs,
        onRoot: false,
        isAside: true,
        inAppCode: false,
        failedAppCode: false,
      };
      if (depth > sighting.depth) Object.assign(sighting, { node, depth, timeMs });
      if (exception.isNoticed) sighting.exception = exception;
      sighting.isAside &&= exception.isExpected && isFromAgentCall(exception);
      sighting.onRoot ||= depth === 0;
      sighting.inAppCode ||= isAppCode(node);
      sighting.failedAppCode ||= isAppCode(node) && node.span.status === 'error';
      sightings.set(key, sighting);
    }
  });
  return [...sightings.values()];
}

/** The likeliest cause of a failure comes first. */
function bySpecificity(a: Sighting, b: Sighting): number {
  const prefer = (trait: 'onRoot' | 'failedAppCode' | 'inAppCode'): number =>
    Number(b[trait]) - Number(a[trait]);
  return (
    prefer('onRoot') ||
    prefer('failedAppCode') ||
    prefer('inAppCode') ||
    b.depth - a.depth ||
    laterFirst(a, b)
  );
}

/** Times on two spans may be out by a millisecond. Within that, the order of the spans tells. */
function laterFirst(a: Sighting, b: Sighting): number {
  const isTooClose = a.node !== b.node && Math.abs(b.timeMs - a.timeMs) <= START_PRECISION_MS;
  return isTooClose ? b.node.index - a.node.index : b.timeMs - a.timeMs;
}

/**
 * A transaction's errors: those that the app noticed, and then either the one cause of its failure
 * or, if it succeeded, the exceptions that failed a piece of app code on the way.
 */
export function errorsOf(
  tree: SpanTree,
  settings: Settings,
  ledger: Ledger,
  logs: LoggedExceptions | undefined,
): readonly NoticedError[] {
  const isUneventful =
    outcomeOf(tree[0], settings).type !== 'failed' &&
    tree.every((node) => node.span.events.length === 0);
  return isUneventful ? NO_ERRORS : runAtOnce(errorsInSteps(tree, settings, ledger, logs));
}

export function* errorsInSteps(
  tree: SpanTree,
  settings: Settings,
  ledger: Ledger,
  logs: LoggedExceptions | undefined,
): Steps<readonly NoticedError[]> {
  if (!settings.errorCollector.enabled) return NO_ERRORS;
  const root = tree[0];
  const outcome = outcomeOf(root, settings);
  const sightings = (yield* sightingsIn(tree)).sort(bySpecificity);
  const cause =
    outcome.type === 'failed'
      ? (sightings.find(({ isAside }) => !isAside) ?? {
          exception: describedFailure(tree, outcome.codeMessage, logs),
          node: root,
          timeMs: root.endMs,
        })
      : undefined;
  const others = sightings.filter(
    (sighting) =>
      sighting !== cause &&
      (sighting.exception.isNoticed || (outcome.type === 'succeeded' && sighting.failedAppCode)),
  );
  const reported = (cause ? [cause, ...others] : others).filter(
    ({ exception }) => !isIgnored(exception, settings),
  );
  // The Node agent has no such limit, and a batch job may notice an error for each of its items.
  const kept = reported.filter(
    ({ exception }, index) => index < LIMITS.errorsPerTransaction || isFromAgentCall(exception),
  );
  if (kept.length < reported.length)
    ledger.add('over_limit', 'errors', reported.length - kept.length);

  return kept.map(({ exception, node, timeMs }) => {
    const expected =
      (outcome.type === 'failed' && outcome.expected) || isExpected(exception, settings);
    return noticedError(exception, { timeMs, spanId: node.id, expected }, settings);
  });
}
