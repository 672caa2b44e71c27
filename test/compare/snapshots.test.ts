import { expect, it, vi } from 'vitest';
import { Snapshots } from '../../src/compare/live/snapshots';
import { otlpJson, served } from '../support/otlp-json';
import { modelOf } from './harness';

it('builds the JSON once for each change', async () => {
  const model = await modelOf(otlpJson([served(1), served(2)]));
  const build = vi.fn(() => model);
  const snapshots = new Snapshots(build, () => 0);
  const first = snapshots.current();
  expect(JSON.parse(Buffer.concat(first.pieces).toString())).toEqual(model);
  expect(snapshots.current()).toBe(first);
  snapshots.invalidate();
  snapshots.invalidate();
  expect(snapshots.current().etag).not.toBe(first.etag);
  expect(build).toHaveBeenCalledTimes(2);
});

it('lets a large model change less often', async () => {
  const model = await modelOf(otlpJson([served(1, { blob: 'x'.repeat(12_000_000) })]));
  let nowMs = 0;
  const snapshots = new Snapshots(
    () => model,
    () => nowMs,
  );
  const { etag } = snapshots.current();
  snapshots.invalidate();
  nowMs = 1900;
  expect(snapshots.current().etag).toBe(etag);
  nowMs = 2100;
  expect(snapshots.current().etag).not.toBe(etag);
});
