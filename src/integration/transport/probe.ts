import { adviceFor, causeOf, describeAddress, type AgentAddress } from './transport';

export interface ProbeResult {
  readonly ok: boolean;
  /** What was found, and what to do about it. */
  readonly message: string;
}

/**
 * Asks whether the agent's server is there. It sends no data. An agent before 1.78.0 crashes when
 * any TCP client leaves, so probe TCP only where it is the chosen destination.
 */
export async function probeAgent(address: AgentAddress, timeoutMs = 3000): Promise<ProbeResult> {
  const probe = address.kind === 'http' ? askIfReady : connectAndLeave;
  const problem = await probe(address, AbortSignal.timeout(timeoutMs));
  const server = describeAddress(address);
  return problem === undefined
    ? { ok: true, message: `Reached ${server}.` }
    : { ok: false, message: `Cannot reach ${server}: ${problem}. ${adviceFor(address)}` };
}

type Probe = (address: AgentAddress, signal: AbortSignal) => Promise<string | undefined>;

const askIfReady: Probe = async ({ host, port }, signal) => {
  const { ClientRequest } = await import('node:http');
  return new Promise((resolve) => {
    new ClientRequest({ host, port, path: '/v1/data/ready', agent: false, signal })
      .on('error', (error) => resolve(causeOf(error)))
      .on('response', (response) => {
        const { statusCode = 0 } = response.destroy();
        resolve(statusCode === 200 ? undefined : `another server answered, with ${statusCode}`);
      })
      .end();
  });
};

const connectAndLeave: Probe = async ({ host, port }, signal) => {
  const { connect } = await import('node:net');
  return new Promise((resolve) => {
    const socket = connect({ host, port, signal })
      .on('error', (error) => resolve(causeOf(error)))
      .on('connect', () => {
        socket.destroy();
        resolve(undefined);
      });
  });
};
