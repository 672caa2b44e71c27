import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { listen } from './listen';

export const upstream = () => listen(createServer((_request, response) => response.end('ok')));

/** Answers each AWS service with the least that its client accepts. */
export function aws() {
  let wasBusy = false;
  return listen(
    createServer(async (request, response) => {
      const action = new URLSearchParams(await text(request)).get('Action');
      const { url = '', headers } = request;
      if (url.includes('missing')) {
        response.writeHead(404).end('<Error><Code>NoSuchKey</Code></Error>');
      } else if (url.includes('busy') && !wasBusy) {
        wasBusy = true;
        response.writeHead(503).end('<Error><Code>ServiceUnavailable</Code></Error>');
      } else if (headers['x-amz-target'] === 'AmazonSQS.ReceiveMessage') {
        response.end(JSON.stringify({ Messages: [{ MessageId: 'a', Body: 's3cret' }] }));
      } else if (action) {
        response.end(`<${action}Response><${action}Result/></${action}Response>`);
      } else {
        response.end(headers['x-amz-target'] ? '{}' : '');
      }
    }),
  );
}
