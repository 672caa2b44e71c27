/** docs/input.md states these. */

export const MIB = 1024 * 1024;

/** One JSON document or line, or one protobuf message, after decompression. */
export const MAX_DOCUMENT_BYTES = 128 * MIB;

/** One OTLP/HTTP body, before and after decompression. */
export const MAX_BODY_BYTES = 20 * MIB;

/** JSON arrays and objects, or protobuf messages, inside one another. */
export const MAX_NESTING = 200;

/** The bad records of a document that are named. The others are counted. */
export const MAX_PROBLEMS_PER_DOCUMENT = 20;
