import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { resolveSettings } from '../../src/config/resolve';
import { Ledger } from '../../src/support/ledger';
import { Classifier } from '../../src/translate/classify/classifier';
import { EndedGrouper } from '../../src/translate/group/ended-grouper';
import { DETAILED_SPAN_BYTES, SpanNode } from '../../src/translate/group/span-node';
import { times, traceId } from '../support/otlp-json';

it('keeps no more spans alive than its budget allows', async () => {
  const grouper = new EndedGrouper({
    classifier: new Classifier(resolveSettings({}, {}).settings),
    ledger: new Ledger(),
    budgetBytes: 50 * DETAILED_SPAN_BYTES,
    lateChildWaitMs: 0,
    onTree: () => {},
    onLoose: () => {},
  });
  const spans = times(900, (n) => {
    const span = { ...new SpanNode('', 0).span, traceId: traceId(n) };
    grouper.add(span, 0);
    return new WeakRef(span);
  });
  await nextTurn();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(spans.filter((span) => span.deref()).length).toBeLessThanOrEqual(50);
  expect(grouper.heldBytes).toBeGreaterThan(0);
});
