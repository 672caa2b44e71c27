const { once } = require('node:events');
const { SpanStatusCode, trace } = require('@opentelemetry/api');

/** Runs `work` under a span of the app's own, which becomes `OtherTransaction/Nodejs/{name}`. */
exports.job = (name, work) =>
  trace.getTracer('app').startActiveSpan(name, async (span) => {
    try {
      await work();
    } catch (error) {
      span.recordException(error);
      span.setStatus({ code: SpanStatusCode.ERROR });
    } finally {
      span.end();
    }
  });

/** For a call that is meant to fail, in an app that deals with it. */
exports.handled = (call) => require('node:assert').rejects(async () => call);

/** Gives the port. */
exports.listen = async (app) => {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server.address().port;
};

exports.callUpstream = async ({ upstream }) => {
  const response = await fetch(`http://127.0.0.1:${upstream}/stock?token=s3cret`, {
    cache: 'no-store',
  });
  return response.text();
};

exports.boom = () => {
  throw new TypeError('boom');
};
