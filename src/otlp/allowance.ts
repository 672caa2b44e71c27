import { getHeapStatistics } from 'node:v8';
import { OverLimit } from './input';
import { MAX_DECODED_BYTES, MIB } from './limits';

/** A document of a file is held as text, parsed and converted, all at once. */
const FILE_SHARE_OF_HEAP = 1 / 3;
const HEAP_BYTES = getHeapStatistics().heap_size_limit;

/**
 * The memory that one document may decode to. Two bytes of input can make an object of hundreds,
 * so a limit on size alone does not bound it.
 */
export class Allowance {
  spentBytes = 0;

  private constructor(
    private readonly limitBytes: number,
    private readonly advice: string,
  ) {}

  static forRequest(): Allowance {
    return new Allowance(MAX_DECODED_BYTES, 'send smaller batches');
  }

  static forFile(): Allowance {
    const advice = 'split it, or raise --max-old-space-size in NODE_OPTIONS';
    return new Allowance(Math.floor(HEAP_BYTES * FILE_SHARE_OF_HEAP), advice);
  }

  /** For what has been counted against a limit before. */
  static unlimited(): Allowance {
    return new Allowance(Infinity, '');
  }

  spend(bytes: number): void {
    this.spentBytes += bytes;
    if (this.spentBytes <= this.limitBytes) return;
    const limit = `${Math.floor(this.limitBytes / MIB)} MiB`;
    throw new OverLimit(`too many items to decode within the limit of ${limit}; ${this.advice}`);
  }
}
