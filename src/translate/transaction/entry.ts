import type { TransactionKind } from '../../apm/transaction';
import type { Settings } from '../../config/settings';
import { isFromLibrary } from '../classify/libraries';
import { isReceive } from '../classify/messaging';
import type { Facts } from '../facts';
import type { SpanTree } from '../group/grouping';

/** Why a local root gives no transaction. `nr-bridge compare` puts each into a sentence. */
export type SkipReason =
  | 'callOutsideTransaction'
  | 'libraryWork'
  | 'backgroundOff'
  | 'emptyPoll'
  | 'ignored'
  | 'incomplete';

export const isFunctionInvocation = (facts: Facts): boolean =>
  (facts.faasName ?? facts.faasTrigger ?? facts.faasInvocation) !== undefined;

/** The kind of transaction that a tree's root starts, or the reason that it starts none. */
export function entryKind(
  tree: SpanTree,
  { transactions }: Settings,
): TransactionKind | { readonly skip: SkipReason } {
  const { span, facts, activity } = tree[0];
  if (span.kind === 'server') {
    // Next.js takes a request in twice: once to run its middleware, and then to serve it.
    if (facts.middlewareOnly) return { skip: 'libraryWork' };
    // A Lambda function behind API Gateway has a URL, but neither a method nor a trigger.
    const isHttp = (facts.httpMethod ?? facts.url) !== undefined || facts.faasTrigger === 'http';
    return isFunctionInvocation(facts) && !isHttp ? 'background' : 'web';
  }
  if (isReceive(facts) && span.kind !== 'producer') {
    const isBarePoll = tree.length === 1 || facts.rpcSystem === 'aws-api';
    return isBarePoll && !transactions.emptyPolls ? { skip: 'emptyPoll' } : 'message';
  }
  if (span.kind === 'consumer') return 'message';
  if (span.kind !== 'internal' || activity.type !== 'basic' || facts.dbSystem !== undefined)
    return { skip: 'callOutsideTransaction' };
  if (isFromLibrary(span) && facts.graphqlType === undefined) return { skip: 'libraryWork' };
  return transactions.background ? 'background' : { skip: 'backgroundOff' };
}
