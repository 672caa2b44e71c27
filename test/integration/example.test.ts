import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { expectLossless } from '../support/integration-schema';
import { temporaryDirectory } from './helpers';

const EXAMPLE = 'examples/integration';

async function startService(port: string) {
  const env = { ...process.env, PORT: port };
  const service = spawn(process.execPath, [join(EXAMPLE, 'service.mjs')], { env });
  onTestFinished(() => void service.kill());
  const [line] = await once(service.stdout, 'data');
  const stop = () => service.kill() && once(service, 'exit');
  return { url: new URL(String(line)), stop };
}

it('runs the example integration as its YAML tells the agent to', async () => {
  const yaml = readFileSync(join(EXAMPLE, 'integrations.d/status.yml'), 'utf8');
  const [config] = parse(yaml).integrations;
  const { url, stop } = await startService('0');
  expect(Object.keys(config.env)).toEqual(['STATUS_URL']);
  const env = {
    NODE_OPTIONS: process.env.NODE_OPTIONS,
    NRI_CONFIG_INTERVAL: config.interval,
    TEMP_DIR: temporaryDirectory(),
    STATUS_URL: url.href,
  };
  const run = async () => {
    const script = join(EXAMPLE, basename(config.exec[1]));
    const { stdout } = await promisify(execFile)(process.execPath, [script], { env });
    expect(stdout).toMatch(/^[^\n]+\n$/);
    const payload = expectLossless(JSON.parse(stdout));
    expect(payload.name).toBe(config.name);
    return payload.data[0];
  };

  const first = await run();
  expect(first.metrics).toMatchObject([{ up: 1, requestsPerSecond: 0, errors: 0 }]);
  expect(first.inventory).toEqual({ release: { version: '2.4.0' } });

  for (const path of ['/', '/missing', '/missing']) await fetch(new URL(path, url));
  await sleep(1000);
  const [sample] = (await run()).metrics;
  expect(sample.errors).toBe(2);
  expect(sample.requestsPerSecond).toBeGreaterThan(0);

  await stop();
  expect((await run()).metrics).toMatchObject([{ up: 0 }]);

  await startService(url.port);
  await sleep(1000);
  const restarted = await run();
  expect(restarted.events).toMatchObject([{ summary: 'The service restarted' }]);
  expect(restarted.metrics).toMatchObject([{ up: 1, 'memory.rss': expect.any(Number) }]);
});
