import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** Takes what the services' OTLP exporters send: traces as JSON, and metrics as protobuf. */
export async function startOtlpRecorder() {
  const traces = [];
  const metrics = [];
  const server = createServer(async (request, response) => {
    (request.url === '/v1/traces' ? traces : metrics).push(await buffer(request));
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    traces: () => traces.map((body) => `${body}\n`).join(''),
    // Protobuf messages that follow each other read as one.
    metrics: () => Buffer.concat(metrics),
    stop: () => server.close(),
  };
}
