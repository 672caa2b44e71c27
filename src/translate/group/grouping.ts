import type { Backlog } from '../../support/backlog';
import type { Classifier } from '../classify/classifier';
import { marksBatchMember } from '../classify/libraries';
import type { SpanPosition } from '../telemetry';
import type { NodeContext, SpanNode } from './span-node';

/** What the two ways of grouping spans have in common, so that they give the same transactions. */

/** A local root and its descendants, every parent before its children. */
export type SpanTree = [root: SpanNode, ...descendants: SpanNode[]];

export interface GroupingContext extends NodeContext {
  readonly budgetBytes: number;
  readonly lateChildWaitMs: number;
  /** For the work on a huge tree, where there is an event loop to spare. */
  readonly backlog?: Backlog | undefined;
  onTree(tree: SpanTree): void;
  /** Spans that can be no part of a transaction, though their calls still count. Parents first. */
  onLoose(nodes: readonly SpanNode[], reason?: 'handedOn'): void;
}

/**
 * A span that starts this soon after its transaction's last end may well have started before it:
 * start times are whole milliseconds, and a pause between the SDK's two clocks skews end times.
 */
export const CLOCK_SLACK_MS = 10;

/** Whether a span tells its parent, if that is a poll or a batch, not to count as a message too. */
export function isHandedOn(span: SpanPosition): boolean {
  return span.kind === 'consumer' && span.parentIsRemote !== true && !marksBatchMember(span);
}

/** Closes a child that has outlived the wait, at the root's end. */
export function truncate(node: SpanNode, root: SpanNode, classifier: Classifier): void {
  node.classifyAs(classifier.truncate(node));
  node.durationMs = Math.max(0, root.endMs - node.startMs);
}
