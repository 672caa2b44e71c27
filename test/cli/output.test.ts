import { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { LineWriter } from '../../src/cli/output';

it('waits for a slow reader', async () => {
  let take = () => {};
  const stream = new Writable({
    highWaterMark: 4,
    write: (_chunk, _encoding, done) => (take = done),
  });
  const writer = new LineWriter(stream);
  writer.write('a long line');
  const drained = writer.drain().then(() => 'drained');
  expect(await Promise.race([drained, setImmediate('waiting')])).toBe('waiting');
  take();
  expect(await drained).toBe('drained');
});

it('fails when a write fails for any reason but a closed pipe', async () => {
  const full = Object.assign(new Error('the disk is full'), { code: 'ENOSPC' });
  const stream = new Writable({ write: (_chunk, _encoding, done) => done(full) });
  const writer = new LineWriter(stream);
  writer.write('a line');
  await expect(writer.flush()).rejects.toThrow('cannot write the output: the disk is full');
});
