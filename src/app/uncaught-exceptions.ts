import type { Clock } from '../support/clock';
import { exceptionAttributes, reportOutsideTransaction } from './error-reports';
import type { Pipeline } from './pipeline';

interface Reporter {
  readonly pipeline: Pipeline;
  readonly clock: Clock;
  flush(): Promise<void>;
}

const reporters = new Set<Reporter>();
let isCrashing = false;

const postpone = (): void => undefined;

/** It only watches: an app that handles the exception itself goes on, and ends, as it would have. */
function onUncaught(error: unknown): void {
  for (const { pipeline, clock } of reporters) {
    try {
      reportOutsideTransaction(pipeline, exceptionAttributes(error), clock.now());
    } catch {
      pipeline.ledger.add('invalid', 'errors');
    }
  }
  if (
    isCrashing ||
    process.listenerCount('uncaughtException') > 0 ||
    process.hasUncaughtExceptionCaptureCallback()
  )
    return;

  // Node would end the process before anything could be sent. The crash waits for one flush.
  isCrashing = true;
  process.on('uncaughtException', postpone);
  void Promise.all([...reporters].map((reporter) => reporter.flush())).then(() => {
    process.off('uncaughtExceptionMonitor', onUncaught).off('uncaughtException', postpone);
    process.nextTick(() => {
      throw error; // The app's own uncaught exception, thrown again now that it has been reported.
    });
  });
}

/** Returns the function that stops watching. */
export function watchUncaughtExceptions(reporter: Reporter): () => void {
  if (reporters.size === 0) process.on('uncaughtExceptionMonitor', onUncaught);
  reporters.add(reporter);
  return () => {
    if (reporters.delete(reporter) && reporters.size === 0)
      process.off('uncaughtExceptionMonitor', onUncaught);
  };
}
