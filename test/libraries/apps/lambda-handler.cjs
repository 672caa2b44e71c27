const { boom, callUpstream } = require('./support.cjs');

exports.handler = async ({ ports, fails }) => {
  if (fails) boom();
  return { statusCode: 200, body: await callUpstream(ports) };
};
