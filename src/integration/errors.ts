/** The codes that start with `Err` are the names of the Go SDK's errors. */
export type IntegrationErrorCode =
  | 'ErrDeltaWithNoAttrs'
  | 'ErrNegativeDiff'
  | 'ErrNoStoreToCalcDiff'
  | 'ErrNonNumeric'
  | 'ErrOverrideSetAttrs'
  | 'ErrTooCloseSamples'
  | 'InvalidArgument'
  | 'NonNumericGauge'
  | 'NonStringAttribute'
  | 'UnknownSourceType';

export class IntegrationError extends Error {
  override readonly name = 'IntegrationError';

  constructor(
    readonly code: IntegrationErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function requireText(value: unknown, what: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw new IntegrationError('InvalidArgument', `${what} must be a string that is not empty`);
}
