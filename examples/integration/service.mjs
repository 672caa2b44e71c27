// A service with a status page, for the integration to watch.
import { createServer } from 'node:http';

const totals = { requests: 0, errors: 0 };

const server = createServer((request, response) => {
  if (request.url === '/status') {
    server.getConnections((_error, connections) => {
      const memory = process.memoryUsage();
      response.end(JSON.stringify({ version: '2.4.0', ...totals, connections, memory }));
    });
    return;
  }
  totals.requests++;
  if (request.url !== '/') totals.errors++;
  response.writeHead(request.url === '/' ? 200 : 404).end();
});

server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${server.address().port}/status`);
});
