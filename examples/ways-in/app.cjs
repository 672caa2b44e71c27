// An app that knows nothing of telemetry. It serves three requests to itself, and ends.
const express = require('express');

const app = express().get('/users/:id', (request, response) => response.json(request.params));

const server = app.listen(0, '127.0.0.1', async () => {
  for (const id of [1, 2, 3]) await fetch(`http://127.0.0.1:${server.address().port}/users/${id}`);
  server.close();
});
