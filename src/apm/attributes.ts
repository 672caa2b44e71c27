import type { Scalar } from '../support/scalar';

/** Attributes as they go on the wire. JSON leaves out the members that are undefined. */
export type Attributes = Record<string, Scalar | undefined>;

/** Attributes before the filter and the limits have been applied. */
export type RawAttributes = Readonly<Record<string, unknown>>;

/** Where instrumentation copies an error's text to: `http.error_message`, `exception.message`, … */
export const ERROR_TEXT = /(?:^|\.)(?:error|exception)[._](?:message|stack|stacktrace)$/;
