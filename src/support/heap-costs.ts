/** About how many bytes of heap each thing takes, apart from its text. */
export const COST = {
  /** A span, event, link, log record, point, group of these, or array of bytes. */
  record: 256,
  attribute: 96,
  /** An array or an object. */
  container: 48,
  /** A named field of an object. */
  member: 40,
  /** A place in a list. */
  item: 16,
  string: 8,
} as const;
