import { createServer } from 'node:net';
import Decoder from 'kafkajs/src/protocol/decoder';
import { listen, onMessages } from './listen';

const int = (size: number, value: number) => {
  const buffer = Buffer.alloc(8);
  buffer.writeBigInt64BE(BigInt(value));
  return buffer.subarray(8 - size);
};
const join = (...parts: Buffer[]) => Buffer.concat(parts);
const text = (value: string) => join(int(2, value.length), Buffer.from(value));
const bytes = (value: Buffer) => join(int(4, value.length), value);
const list = (...items: Buffer[]) => join(int(4, items.length), ...items);
const onlyPartition = (topic: string, ...fields: Buffer[]) =>
  list(join(text(topic), list(join(int(4, 0), ...fields))));

const OK = int(2, 0);
const NODE = int(4, 0);
const NO_THROTTLE = int(4, 0);
const MEMBER = text('member');

type Api = [key: number, version: number, answer: (request: any) => Buffer];

/** A broker whose topics have one partition and hold one batch, and whose groups have one member. */
export function kafka() {
  const batches = new Map<string, Buffer>();
  const firstName = (request: any, skippedBytes: number): string => {
    request.forward(skippedBytes + 4);
    return request.readString();
  };

  const apisAt = (address: Buffer): Record<string, Api> => ({
    produce: [
      0,
      3,
      (request) => {
        const topic = firstName(request, 8);
        request.forward(8);
        batches.set(topic, request.readBytes());
        return join(onlyPartition(topic, OK, int(8, 0), int(8, -1)), NO_THROTTLE);
      },
    ],
    fetch: [
      1,
      4,
      (request) => {
        const topic = firstName(request, 17);
        const batch = batches.get(topic) ?? join();
        batches.delete(topic);
        const end = int(8, 100);
        return join(NO_THROTTLE, onlyPartition(topic, OK, end, end, list(), bytes(batch)));
      },
    ],
    listOffsets: [2, 0, (request) => onlyPartition(firstName(request, 4), OK, list(int(8, 0)))],
    metadata: [
      3,
      0,
      (request) => {
        const partitions = list(join(OK, int(4, 0), NODE, list(NODE), list(NODE)));
        const topics: string[] = request.readArray(() => request.readString());
        return join(list(address), list(...topics.map((name) => join(OK, text(name), partitions))));
      },
    ],
    // Each group is named after the topic that it reads.
    offsetCommit: [8, 2, (request) => onlyPartition(request.readString(), OK)],
    offsetFetch: [9, 1, (request) => onlyPartition(request.readString(), int(8, 0), text(''), OK)],
    findCoordinator: [10, 0, () => join(OK, address)],
    joinGroup: [
      11,
      0,
      (request) => {
        request.readString();
        request.forward(4);
        request.readString();
        request.readString();
        const protocol = text(firstName(request, 0));
        const members = list(join(MEMBER, bytes(request.readBytes())));
        return join(OK, int(4, 1), protocol, MEMBER, MEMBER, members);
      },
    ],
    heartbeat: [12, 0, () => OK],
    leaveGroup: [13, 0, () => OK],
    syncGroup: [
      14,
      0,
      (request) => {
        request.readString();
        request.forward(4 + MEMBER.length + 4 + MEMBER.length);
        return join(OK, bytes(request.readBytes()));
      },
    ],
  });

  return listen(
    createServer((socket) => {
      const apis = Object.values(apisAt(join(NODE, text('127.0.0.1'), int(4, socket.localPort!))));
      const versions = apis.map(([key, version]) =>
        join(int(2, key), int(2, version), int(2, version)),
      );
      onMessages(
        socket,
        (start) => 4 + start.readInt32BE(0),
        (message) => {
          const request = new Decoder(message.subarray(12));
          request.readString();
          const answer = apis.find(([key]) => key === message.readInt16BE(4))?.[2];
          const body = answer?.(request) ?? join(OK, list(...versions), NO_THROTTLE);
          socket.write(bytes(join(message.subarray(8, 12), body)));
        },
      );
    }),
  );
}
