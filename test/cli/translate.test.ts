import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { Report } from '../../src/testing/report';
import { corpus } from '../compare/harness';
import { corpusPath } from '../support/corpus';
import { otlpJson, served, times } from '../support/otlp-json';
import { jsonLines, run, scratchFile, start } from './harness';

const reportOf = (stdout: string) => new Report(() => jsonLines(stdout));

it('prints the payloads of traces, logs and metrics, the same from files and from a pipe', async () => {
  const signals = ['traces', 'logs', 'metrics'];
  const files = signals.map((signal) => corpusPath(`shop-stable-semconv.${signal}.jsonl`));
  const fromFiles = await run(['translate', ...files]);
  const piped = gzipSync(signals.map((signal) => corpus('stable', signal)).join(''));
  expect(await run(['translate'], piped)).toEqual(fromFiles);
  expect(fromFiles).toMatchObject({ code: 0, stderr: '' });

  const report = reportOf(fromFiles.stdout);
  expect(Object.keys(jsonLines(fromFiles.stdout)[0])).toEqual(['app', 'method', 'body']);
  expect(report.app('shop').metric('WebTransaction')?.count).toBe(7);
  expect(report.app('payments').metric('WebTransaction')?.count).toBe(2);
  expect(report.logs()).toHaveLength(8);
  expect(report.bodies('integration')).toMatchObject(Array(3).fill({ protocol_version: '3' }));
  // As on the wire: the parameters of a slow query are still packed.
  expect(report.slowQueries()[0].parameters).toBeTypeOf('string');
});

it('takes the protocol from the flag before the variable', async () => {
  const env = { NEW_RELIC_BRIDGE_METRICS_PROTOCOL: '2' };
  const protocolOf = async (...flags: string[]) => {
    const { stdout } = await run(['translate', ...flags], corpus('old', 'metrics'), env);
    return jsonLines(stdout)[0].body.protocol_version;
  };
  expect([await protocolOf(), await protocolOf('--protocol', '4')]).toEqual(['2', '4']);
  expect(await run(['translate', '--protocol', '5'])).toMatchObject({ code: 2, stdout: '' });
});

it('applies the variables that shape the translation', async () => {
  const input = otlpJson([served(1, { plan: 'gold', seats: 3 })]);
  const { stdout } = await run(['translate', '-'], input, { NEW_RELIC_ATTRIBUTES_EXCLUDE: 'plan' });
  expect(reportOf(stdout).transactions()[0].user).toEqual({ seats: 3 });
});

it('names a bad line and a missing file, uses the rest and exits with 1', async () => {
  const file = scratchFile('cut.jsonl', `${otlpJson([served(1)])}{"resourceSpans":[\n`);
  const { code, stdout, stderr } = await run(['translate', `${file}.gone`, file]);
  expect(stderr).toContain(`${file}.gone: no such file or directory`);
  expect(stderr).toContain(`${file}:2: `);
  expect([code, reportOf(stdout).transactions().length]).toEqual([1, 1]);
});

it('says what it dropped', async () => {
  const span = served(1, Object.fromEntries(times(70, (n) => [`key${n}`, n])));
  const { code, stderr } = await run(['translate'], otlpJson([span, span]));
  expect(stderr).toMatch(/Dropped attributes: \d+ \(over a limit\)/);
  expect(stderr).toContain('Repeated spans, counted once: 1.');
  expect(code).toBe(0);
});

it('keeps a trace of 5,000 spans whole among many services', async () => {
  const others = times(40, (n) => ({ ...served(n + 1), service: `service ${n}` }));
  const children = times(4999, (n) => ({ id: n + 100, parent: 1 }));
  const { stdout, stderr } = await run(
    ['translate'],
    otlpJson([...others, ...children, served(1)]),
  );
  expect(reportOf(stdout).app('shop').metric('Custom/work')?.count).toBe(4999);
  expect(stderr).not.toContain('Dropped spans');
});

it('gives a trace of 20,000 spans in full, with its root last', async () => {
  const children = times(19_999, (n) => ({ id: n + 1, parent: 1, attributes: { n } }));
  const { stdout, stderr } = await run(['translate'], otlpJson([...children, served(1)]));
  const spans = reportOf(stdout).spans();
  expect(spans.filter(({ user }) => 'n' in user)).toHaveLength(19_999);
  expect(reportOf(stdout).bodies('span_event_data')).toHaveLength(20_000 / 5000);
  expect(stderr).not.toContain('Dropped span');
});

it('joins spans that lie further apart than it can hold only with --whole, and says so', async () => {
  // An event counts as a kilobyte of memory, so these spans count as 100 MB.
  const events = `"events":${JSON.stringify(Array(1000).fill({ name: 'e' }))},"status"`;
  const between = otlpJson(times(100, (n) => served(n + 2))).replaceAll('"status"', events);
  const input = otlpJson([{ id: 2, parent: 1 }]) + between + otlpJson([served(1)]);
  expect((await run(['translate'], input)).stderr).toMatch(/Dropped spans: 1 .*--whole/s);
  const { stdout, stderr } = await run(['translate', '--whole'], input);
  expect(reportOf(stdout).metric('Custom/work')?.count).toBe(1);
  expect(stderr).not.toContain('--whole');
});

it('writes before its input ends, and stops quietly when the reader leaves', async () => {
  const { child, ended } = start(['translate']);
  child.stdin.write(corpus('old', 'metrics'));
  await once(child.stdout, 'data');
  child.stdout.destroy();
  const feeding = setInterval(() => child.stdin.write(corpus('old', 'metrics')), 100);
  expect(await ended.finally(() => clearInterval(feeding))).toMatchObject({ code: 0, stderr: '' });
});
