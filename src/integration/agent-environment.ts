/** What the Infrastructure agent tells a process that it starts. */

export type Environment = Readonly<Record<string, string | undefined>>;

export const AGENT_VARIABLES = ['NRI_CONFIG_INTERVAL', 'NRI_HOST_ID', 'TEMP_DIR', 'VERBOSE'];

const UNIT_MS: Readonly<Record<string, number>> = { h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

export function isStartedByAgent(env: Environment): boolean {
  return Boolean(env.NRI_CONFIG_INTERVAL);
}

/** The time between runs, from a Go duration such as `1m30s`. Zero when there is none. */
export function runIntervalMs(env: Environment): number {
  const parts = (env.NRI_CONFIG_INTERVAL ?? '').matchAll(/([\d.]{1,20})(ms|h|m|s)/g);
  return [...parts].reduce(
    (total, [, amount, unit = '']) => total + (Number(amount) || 0) * (UNIT_MS[unit] ?? 0),
    0,
  );
}
