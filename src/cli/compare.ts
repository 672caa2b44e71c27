import { Comparison } from '../compare/comparison';
import type { ExitCode } from './exit-codes';
import { filesOrStandardInput, Inputs, nameOf } from './inputs';
import { LineWriter } from './output';
import { setupFromEnvironment } from './setup';

export interface CompareOptions {
  readonly json?: boolean;
}

export async function compare(given: string[]): Promise<ExitCode> {
  const files = filesOrStandardInput(given);
  const inputs = new Inputs();
  const comparison = new Comparison(setupFromEnvironment());
  for await (const item of inputs.read(files)) comparison.add(item);
  const output = new LineWriter(process.stdout, 'the output');
  output.write(JSON.stringify(comparison.model(files.map(nameOf), inputs.problems)));
  await output.flush();
  return inputs.finish();
}
