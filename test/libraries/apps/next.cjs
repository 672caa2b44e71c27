const { createServer } = require('node:http');
const { join } = require('node:path');
const { listen } = require('./support.cjs');

module.exports = async ({ ports }) => {
  process.env.UPSTREAM = `http://127.0.0.1:${ports.upstream}`;
  const app = require('next')({ dir: join(__dirname, 'next'), dev: false, quiet: true });
  await app.prepare();
  return listen(createServer(app.getRequestHandler()));
};
