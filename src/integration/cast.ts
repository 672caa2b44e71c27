/** `Number()` would also take `''`, `' 1'` and `'0x10'`, which Go refuses. */
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The value as a finite number, by the Go SDK's rules. */
export function castToNumber(value: unknown): number | undefined {
  const castable =
    typeof value === 'string'
      ? DECIMAL.test(value)
      : typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint';
  return castable && Number.isFinite(Number(value)) ? Number(value) : undefined;
}
