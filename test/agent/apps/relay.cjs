// Passes each request on to NEXT_URL, if there is one.
'use strict';
const http = require('node:http');

module.exports = http.createServer((_request, response) => {
  if (!process.env.NEXT_URL) return response.end('end of the chain');
  http.get(process.env.NEXT_URL, (next) => next.pipe(response));
});
