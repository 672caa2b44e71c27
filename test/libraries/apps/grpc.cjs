const { promisify } = require('node:util');
const grpc = require('@grpc/grpc-js');
const { handled, job } = require('./support.cjs');

const encode = (value) => Buffer.from(JSON.stringify(value));
const method = (name, responseStream = false) => ({
  path: `/shop.v1.Stock/${name}`,
  requestStream: false,
  responseStream,
  requestSerialize: encode,
  responseSerialize: encode,
  requestDeserialize: JSON.parse,
  responseDeserialize: JSON.parse,
});
const service = {
  Get: method('Get'),
  Find: method('Find'),
  Break: method('Break'),
  List: method('List', true),
};

module.exports = async ({ ports }) => {
  const server = new grpc.Server();
  server.addService(service, {
    Get: (_call, done) => done(null, {}),
    Find: (_call, done) => done({ code: grpc.status.NOT_FOUND, message: 'no such item' }),
    Break: (_call, done) => done({ code: grpc.status.INTERNAL, message: 'out of order' }),
    List(call) {
      call.write({});
      call.end();
    },
  });
  const bind = promisify(server.bindAsync).bind(server);
  ports.app = await bind('127.0.0.1:0', grpc.ServerCredentials.createInsecure());

  const Client = grpc.makeGenericClientConstructor(service, 'Stock');
  const client = new Client(`127.0.0.1:${ports.app}`, grpc.credentials.createInsecure());
  const call = (name) => {
    const metadata = new grpc.Metadata();
    metadata.set('authorization', 's3cret');
    return promisify(client[name]).call(client, {}, metadata);
  };
  await job('calls', async () => {
    await call('Get');
    await handled(call('Find'));
    await handled(call('Break'));
    await client.List({}).toArray();
  });
  return ports.app;
};
