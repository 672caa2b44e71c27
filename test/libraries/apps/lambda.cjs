const { handler } = require('./lambda-handler.cjs');
const { handled } = require('./support.cjs');

/** Stands in for the Lambda runtime, which calls the handler with an event and a context. */
module.exports = async ({ ports }) => {
  const invoke = (event) =>
    handler(
      { ports, ...event },
      {
        functionName: 'resize',
        awsRequestId: crypto.randomUUID(),
        invokedFunctionArn: 'arn:aws:lambda:eu-west-1:123456789012:function:resize',
      },
    );
  await invoke({});
  await handled(invoke({ fails: true }));
  await invoke({
    httpMethod: 'GET',
    path: '/photos/1',
    headers: { host: 'api.example', 'x-forwarded-proto': 'https' },
    queryStringParameters: { token: 's3cret' },
  });
  const record = {
    eventSource: 'aws:sqs',
    eventSourceARN: 'arn:aws:sqs:eu-west-1:123456789012:orders',
    messageId: 'a',
    body: 's3cret',
    messageAttributes: {},
  };
  await invoke({ Records: [record, record] });
};
