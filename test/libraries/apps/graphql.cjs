const express = require('express');
const { buildSchema, graphql } = require('graphql');
const { boom, callUpstream, listen } = require('./support.cjs');

module.exports = ({ ports }) => {
  const schema = buildSchema(`
    type User { name: String, stock: String }
    type Query { user(email: String): User, users: [User], broken(token: String): String }
    type Mutation { rename(name: String): String }
  `);
  const user = { name: 'Ada', stock: () => callUpstream(ports) };
  const rootValue = {
    user: () => user,
    users: () => Array.from({ length: 20 }, () => ({ name: () => 'Ada' })),
    broken: boom,
    rename: () => 'done',
  };
  const run = ({ query, variables, operationName }) =>
    graphql({ schema, rootValue, source: query, variableValues: variables, operationName });

  const app = express();
  app.post('/graphql', express.json(), async ({ body }, response) => {
    const result = await (Array.isArray(body) ? Promise.all(body.map(run)) : run(body));
    response.status(result.errors && !result.data ? 400 : 200).json(result);
  });
  return listen(app);
};
