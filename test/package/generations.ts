export interface Generation {
  readonly sdk: string;
  /** The file in apps/ that stands for what differs in this generation's own API. */
  readonly adapter: string;
  /** For esbuild, which cannot follow how the ESM build of instrumentation-http loads a package. */
  readonly conditions: string[] | undefined;
  readonly packages: Readonly<Record<string, string>>;
}

function generation(sdk, api, experimental, auto, others = {}): Generation {
  const isThird = sdk.startsWith('3.');
  const versions = {
    api,
    'sdk-node': experimental,
    'auto-instrumentations-node': auto,
    'instrumentation-http': isThird ? '0.300.0' : experimental,
    'sdk-metrics': sdk,
    ...(isThird ? { 'sdk-trace': sdk } : { 'sdk-trace-base': sdk, 'api-logs': experimental }),
  };
  const scoped = Object.entries(versions).map(([name, pin]) => [`@opentelemetry/${name}`, pin]);
  return {
    sdk,
    adapter: isThird ? 'adapter-3.ts' : 'adapter-1-2.ts',
    conditions: isThird ? ['require', 'module'] : undefined,
    packages: { ...Object.fromEntries(scoped), '@types/node': '20.19.43', ...others },
  };
}

export const GENERATIONS = [
  generation('1.30.1', '1.9.0', '0.57.2', '0.56.1'),
  generation('2.0.1', '1.9.0', '0.203.0', '0.62.2'),
  generation('2.12.1', '1.9.1', '0.223.2', '0.81.2', {
    'newer-api': 'npm:@opentelemetry/api@1.10.0',
  }),
  generation('3.1.2', '1.10.0', '0.302.0', '0.82.0', { node: '22.23.3' }),
];
