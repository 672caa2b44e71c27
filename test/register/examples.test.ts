import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { it } from './harness';

const readme = readFileSync('examples/ways-in/README.md', 'utf8');
const [, transactionName] = /reports them as `(.+?)`/.exec(readme)!;

it.for(readme.match(/^node .*/gm)!)('the example runs: %s', async (command, { collector }) => {
  const env = { ...process.env, ...collector.env, NEW_RELIC_APP_NAME: 'shop' };
  const args = command.split(' ').slice(1);
  const { stderr } = await promisify(execFile)(process.execPath, args, { env });
  expect(stderr).toBe('');
  expect(collector.metric(transactionName)?.count).toBe(3);
});
