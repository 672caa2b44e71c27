import { expect, it } from 'vitest';
import { COST } from '../../src/support/heap-costs';
import { valueBytes } from '../../src/translate/content-bytes';
import { startBridge } from '../support/spans';

const ITEM = COST.item + COST.string;

it('counts text, lists, maps and binary data, and each object once', () => {
  const circle: any = { list: ['abc', 1], floats: new Float32Array(1000) };
  circle.self = circle;
  const [list, floats] = [COST.container + 2 * ITEM + 3, COST.record + 4000];
  expect(valueBytes(circle)).toBe(COST.container + 3 * COST.attribute + list + floats);
});

function nestedLists(depth: number) {
  let value: unknown = 'abc';
  for (let level = 0; level < depth; level++) value = [value];
  return value;
}

it('counts to any depth', () => {
  expect(valueBytes(nestedLists(50_000))).toBe(50_000 * (COST.container + ITEM) + 3);
});

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

const throwing = () => ({
  get total() {
    throw new Error('not loaded');
  },
});

const endless = () => ({
  get left() {
    return endless();
  },
  get right() {
    return endless();
  },
});

it.each([
  ['a getter that throws', throwing],
  ['a revoked proxy', revoked],
  ['very deep lists', () => nestedLists(50_000)],
  ['getters without end', endless],
])('counts a request that holds %s', async (_, make) => {
  const { collector, provider } = await startBridge();
  const span = provider.getTracer('app').startSpan('GET', { kind: 1 });
  span.setAttribute('http.request.method', 'GET');
  // As another processor may. The SDK's setters would check the value.
  (span as any).attributes.odd = make();
  span.end();
  await provider.shutdown();
  expect(collector.metric('HttpDispatcher')?.count).toBe(1);
});
