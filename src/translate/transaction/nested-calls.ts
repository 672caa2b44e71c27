import type { Classifier } from '../classify/classifier';
import { UNKNOWN_HOST } from '../classify/external';
import type { SpanNode } from '../group/span-node';

/** Start times are whole milliseconds, so a child can seem to overrun its parent by this much. */
const OVERRUN_MS = 1;

/** A call that starts in another's callback has it as a parent too, but runs after it. */
function runsWithin(inner: SpanNode, outer: SpanNode): boolean {
  return inner.endMs <= outer.endMs + OVERRUN_MS || inner.startMs < outer.endMs - OVERRUN_MS;
}

/** Whether `inner` is only the way in which `outer` was carried out. */
function carries(inner: SpanNode, outer: SpanNode): boolean {
  if (inner.rule === 'produce') return outer.rule === 'produce';
  if (inner.activity.type !== 'external') return false;
  // A queue's `receive` span can have the handler under it; only the AWS SDK's is the bare poll.
  return outer.rule === 'consume' || outer.rule === 'root'
    ? outer.facts.rpcSystem === 'aws-api'
    : true;
}

/**
 * Makes each call count once when libraries are stacked. Of an ORM and its driver, the driver's
 * span counts, since it is one a query. Of an SDK and its HTTP requests, the SDK's does.
 * `nodes` has parents first, and each one's `index` is its place in it.
 */
export function countCallsOnce(nodes: readonly SpanNode[], classifier: Classifier): void {
  const enclosingCall = new Array<SpanNode | undefined>(nodes.length);
  for (const node of nodes) {
    const { parent, activity } = node;
    const outer =
      parent && nodes[parent.index] === parent ? enclosingCall[parent.index] : undefined;
    const isCall =
      activity.type !== 'basic' || (node.rule === 'root' && node.facts.rpcSystem === 'aws-api');
    enclosingCall[node.index] = isCall ? node : outer;
    if (!isCall || !outer || !runsWithin(node, outer)) continue;

    if (activity.type === 'datastore' && outer.rule === 'datastore') {
      outer.classifyAs(classifier.demote('overDriver', outer.span, outer.facts));
    } else if (outer.rule !== 'overDriver' && carries(node, outer)) {
      if (outer.activity.type === 'external' && outer.activity.host === UNKNOWN_HOST) {
        outer.activity = activity;
        outer.transport = node;
      }
      node.classifyAs(classifier.demote('insideCall', node.span, node.facts));
      enclosingCall[node.index] = outer;
    }
  }
}
