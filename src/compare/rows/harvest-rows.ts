import { isWebName, OTHER_PREFIX } from '../../apm/names';
import { SpanNode } from '../../translate/group/span-node';
import { assignExclusiveTimes } from '../../translate/transaction/exclusive-time';
import type { HarvestSegment } from '../recording/harvest-data';
import type { TransactionView } from '../model/model';
import { segmentTree, type RecordedTransaction } from '../recording/recorded-transaction';
import { SENTENCES } from './sentences';
import type { Tables } from './tables';
import type { Draft } from './trace';
import { typeOfName, type Placed } from './tree';
import { roundMs } from '../model/values';

/** The rows of a transaction that reached the collector, and so has no OpenTelemetry side. */
export function harvestRows(recorded: RecordedTransaction, tables: Tables): Draft[] {
  const { app, event } = recorded;
  const { source, tree } = segmentTree(recorded);
  const root = tree[0]?.item;
  if (!root) return [];

  const exclusiveMs = exclusiveTimes(tree);
  const name = event?.name ?? (root.isEntry ? root.name : '(unknown transaction)');
  const { totalTime, error } = event?.intrinsics ?? {};
  const errors = recorded.errors.map(({ intrinsics }) => ({
    className: String(intrinsics['error.class']),
    message: String(intrinsics['error.message']),
    expected: intrinsics['error.expected'] === true,
  }));
  const failed = errors.length > 0 ? errors.some(({ expected }) => !expected) : error === true;
  const transaction: TransactionView = {
    rootId: root.id,
    service: app,
    name,
    kind: kindOfName(name),
    durationMs: roundMs(root.durationMs),
    totalTimeMs: roundMs(
      typeof totalTime === 'number' ? totalTime * 1000 : exclusiveMs.reduce((a, b) => a + b),
    ),
    errors,
    payload: event?.payload,
  };

  const why = [SENTENCES[source], ...(root.isEntry ? [] : [SENTENCES.entryMissing])];
  return tree.map(({ item, parent }, index) => ({
    id: item.id,
    parentId: parent ? parent.item.id : item.parentId,
    service: app,
    startMs: item.startMs,
    durationMs: item.durationMs,
    hasError: item.hasError || (item.isEntry && failed),
    segment: {
      transaction,
      type: item.isEntry ? 'transaction' : typeOfName(item.name),
      name: item.name,
      exclusiveMs: roundMs(exclusiveMs[index] ?? 0),
    },
    why: why.map((sentence) => tables.sentences.intern(sentence)),
    timeslices: tables.timesliceLists.intern([]),
    payload: item.payload,
  }));
}

function kindOfName(name: string): TransactionView['kind'] {
  if (isWebName(name)) return 'web';
  return name.startsWith(`${OTHER_PREFIX}/Message/`) ? 'message' : 'background';
}

/** Span events do not carry exclusive time, so it is worked out as it is for spans. */
function exclusiveTimes(tree: readonly Placed<HarvestSegment>[]): number[] {
  const nodes = new Map<HarvestSegment | undefined, SpanNode>();
  for (const { item, parent } of tree) {
    const node = new SpanNode(item.id, item.startMs);
    node.durationMs = item.durationMs;
    node.parent = nodes.get(parent?.item);
    nodes.set(item, node);
  }
  const [root, ...rest] = nodes.values();
  if (root) assignExclusiveTimes([root, ...rest]);
  return [...nodes.values()].map(({ exclusiveMs }) => exclusiveMs);
}
