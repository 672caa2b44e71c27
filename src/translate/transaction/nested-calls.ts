import { inSteps, runAtOnce, type Steps } from '../../support/steps';
import type { Classifier } from '../classify/classifier';
import { standsBesideDriver } from '../classify/libraries';
import { httpPeerOf } from '../classify/peer';
import { byStart, type SpanNode } from '../group/span-node';
import { hasDriverSteps, joinPreparedStatements } from './prepared-statements';

/** Start times are whole milliseconds, so a child can seem to overrun its parent by this much. */
const OVERRUN_MS = 1;

const isCall = (node: SpanNode): boolean =>
  node.activity.type !== 'basic' || (node.rule === 'root' && node.facts.rpcSystem === 'aws-api');

const isOrmCall = (node: SpanNode): boolean =>
  node.rule === 'datastore' && standsBesideDriver(node.span);

const mayBeStacked = (node: SpanNode): boolean =>
  (node.parent !== undefined && isCall(node.parent)) || isOrmCall(node);

/** A call that starts in another's callback has it as a parent too, but runs after it. */
function runsWithin(inner: SpanNode, outer: SpanNode): boolean {
  return inner.endMs <= outer.endMs + OVERRUN_MS || inner.startMs < outer.endMs - OVERRUN_MS;
}

const productOf = ({ activity }: SpanNode): string | undefined =>
  activity.type === 'datastore' ? activity.product : undefined;

/** Two libraries that speak for one product are stacked, even if a pause has skewed their times. */
function isDriverOf(inner: SpanNode, outer: SpanNode): boolean {
  const product = productOf(inner);
  return (
    product !== undefined &&
    product === productOf(outer) &&
    inner.span.scope.name !== outer.span.scope.name
  );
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

const lacksHost = ({ facts, transport }: SpanNode): boolean =>
  httpPeerOf(transport?.facts ?? facts).host === undefined;

/** The ORM spans during which their driver ran. Only the times can tell: it is not their child. */
function overDriverByTime(ormCalls: SpanNode[], nodes: readonly SpanNode[]): SpanNode[] {
  const products = new Set(ormCalls.map(productOf));
  const driverCalls = nodes
    .filter(
      (node) =>
        node.rule === 'datastore' &&
        products.has(productOf(node)) &&
        !standsBesideDriver(node.span),
    )
    .sort(byStart);
  let first = 0;
  return ormCalls.sort(byStart).filter((orm) => {
    while ((driverCalls[first]?.startMs ?? Infinity) < orm.startMs) first++;
    for (let index = first; ; index++) {
      const driver = driverCalls[index];
      if (!driver || driver.startMs > orm.endMs) return false;
      if (runsWithin(driver, orm)) return true;
    }
  });
}

/**
 * Makes each call count once when libraries are stacked. Of an ORM and its driver, the driver's
 * span counts, since it is one a query. Of an SDK and its HTTP requests, the SDK's does.
 * `nodes` has parents first.
 */
export function countCallsOnce(nodes: readonly SpanNode[], classifier: Classifier): void {
  if (nodes.some(mayBeStacked) || (nodes[0]?.span.language && hasDriverSteps(nodes)))
    runAtOnce(countCallsOnceInSteps(nodes, classifier));
}

export function* countCallsOnceInSteps(
  nodes: readonly SpanNode[],
  classifier: Classifier,
): Steps<void> {
  if (nodes[0]?.span.language) joinPreparedStatements(nodes, classifier);
  const enclosingCall = new Array<SpanNode | undefined>(nodes.length);
  let index = 0;
  let ormCalls: SpanNode[] | undefined;
  yield* inSteps(nodes, (node) => {
    const { parent, activity } = node;
    node.index = index++;
    if (isOrmCall(node)) (ormCalls ??= []).push(node);
    const outer =
      parent && nodes[parent.index] === parent ? enclosingCall[parent.index] : undefined;
    const call = isCall(node) ? node : undefined;
    enclosingCall[node.index] = call ?? outer;
    if (!call || !outer || !(runsWithin(node, outer) || isDriverOf(node, outer))) return;

    if (activity.type === 'datastore' && outer.rule === 'datastore') {
      outer.classifyAs(classifier.demote('overDriver', outer.span, outer.facts));
    } else if (outer.rule !== 'overDriver' && carries(node, outer)) {
      if (outer.activity.type === 'external' && lacksHost(outer)) {
        outer.activity = activity;
        outer.transport = node;
      }
      node.classifyAs(classifier.demote('insideCall', node.span, node.facts));
      enclosingCall[node.index] = outer;
    }
  });
  if (!ormCalls) return;
  for (const orm of overDriverByTime(ormCalls, nodes))
    orm.classifyAs(classifier.demote('overDriver', orm.span, orm.facts));
}
