import { expect, it } from 'vitest';
import { runEnvelope, type Batch } from '../../src/harvest/batch';
import { Ration } from '../../src/gateway/ration';
import { SampleStore } from '../../src/harvest/sample-store';
import { Ledger } from '../../src/support/ledger';

const sizeOf = (batches: Batch[]) => batches.reduce((sum, { size }) => sum + size, 0);

function errors(limit: number) {
  const store = new SampleStore({
    method: 'error_data',
    envelope: runEnvelope,
    ledger: new Ledger(),
  });
  store.resize(limit);
  const add = (count: number) => {
    for (let n = 0; n < count; n++) if (store.offer(n)) store.keep(n, {});
  };
  return { add, ration: new Ration(store) };
}

it('drops nothing of a period that stays within its limit', () => {
  const { add, ration } = errors(20);
  add(15);
  expect(sizeOf(ration.takeEarly())).toBe(15);
  add(4);
  expect(sizeOf(ration.takeEarly())).toBe(4);
  add(1);
  expect(sizeOf(ration.take())).toBe(1);
});

it('leaves the rest of the period some places in a flood', () => {
  const { add, ration } = errors(20);
  const sizes = (['takeEarly', 'takeEarly', 'take', 'take'] as const).map((take) => {
    add(50);
    return sizeOf(ration[take]());
  });
  expect(sizes).toEqual([10, 5, 5, 20]);
});

it('gives back the places of what could not be sent', () => {
  const { add, ration } = errors(20);
  add(8);
  const [sent, failed] = ration.takeEarly()[0].split()!;
  sent.delivered();
  failed.putBack();
  add(50);
  expect(sizeOf(ration.take())).toBe(20 - 4);
});
