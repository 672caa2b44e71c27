const { handled, job } = require('./support.cjs');

module.exports = async ({ ports, load }) => {
  const { DynamoDB } = load('@aws-sdk/client-dynamodb');
  const { Lambda } = load('@aws-sdk/client-lambda');
  const { S3 } = load('@aws-sdk/client-s3');
  const { SNS } = load('@aws-sdk/client-sns');
  const { SQS } = load('@aws-sdk/client-sqs');
  const endpoint = `http://127.0.0.1:${ports.aws}`;
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 's3cret' };
  const config = { endpoint, credentials, region: 'eu-west-1', defaultsMode: 'standard' };

  const s3 = new S3({ ...config, forcePathStyle: true });
  await job('s3', async () => {
    await s3.putObject({ Bucket: 'photos', Key: 'cat.png', Body: 's3cret' });
    await s3.listObjectsV2({ Bucket: 'photos', Prefix: 's3cret' });
    await handled(s3.getObject({ Bucket: 'photos', Key: 'missing.png' }));
  });
  await job('retry', () => s3.deleteObject({ Bucket: 'photos', Key: 'busy.png' }));

  const dynamo = new DynamoDB(config);
  const key = { id: { S: 's3cret' } };
  await job('dynamodb', async () => {
    await dynamo.putItem({ TableName: 'carts', Item: key });
    await dynamo.getItem({ TableName: 'carts', Key: key });
    await dynamo.batchGetItem({ RequestItems: { carts: { Keys: [key] } } });
    await dynamo.executeStatement({ Statement: "SELECT * FROM carts WHERE id = 's3cret'" });
  });

  const sqs = new SQS({ ...config, md5: false });
  const QueueUrl = `${endpoint}/123456789012/orders`;
  await job('sqs', async () => {
    await sqs.sendMessage({ QueueUrl, MessageBody: 's3cret' });
    await sqs.sendMessageBatch({ QueueUrl, Entries: [{ Id: 'a', MessageBody: 's3cret' }] });
    await sqs.receiveMessage({ QueueUrl });
    await sqs.deleteMessage({ QueueUrl, ReceiptHandle: 'handle' });
  });
  await sqs.receiveMessage({ QueueUrl });

  const sns = new SNS(config);
  await job('sns', async () => {
    await sns.publish({ TopicArn: 'arn:aws:sns:eu-west-1:123456789012:news', Message: 's3cret' });
    await sns.publish({ PhoneNumber: '+15555550100', Message: 's3cret' });
    await sns.listTopics({});
  });
  await job('lambda', () =>
    new Lambda(config).invoke({ FunctionName: 'resize', Payload: '"s3cret"' }),
  );
};
