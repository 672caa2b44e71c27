import type { Settings } from '../../config/settings';
import type { SpanTree } from '../group/grouping';
import type { OpenTransaction } from '../group/live-grouper';
import { SpanNode } from '../group/span-node';
import { entryKind } from './entry';
import type { Namer } from './namer';

/** An open transaction as it would be reported if it ended now. */
export interface Preview {
  readonly name: string;
  readonly tree: SpanTree;
}

/** A name comes from the first spans. Each outgoing call may ask for it, so the work is bounded. */
const MAX_SPANS = 256;

function asItStands(node: OpenTransaction['root']): SpanNode {
  if (!node.live) return node;
  const copy = new SpanNode(node.id, node.startMs);
  copy.span = node.live.snapshot();
  return copy;
}

/** Nothing, if the spans would give no transaction. */
export function previewOf(
  { root, nodes }: OpenTransaction,
  namer: Namer,
  settings: Settings,
): Preview | undefined {
  const tree: SpanTree = [asItStands(root), ...nodes.slice(1, MAX_SPANS).map(asItStands)];
  const kind = entryKind(tree, settings);
  const name = typeof kind === 'string' ? namer.preview(tree, kind) : undefined;
  return name === undefined ? undefined : { name, tree };
}
