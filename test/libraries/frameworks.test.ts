import { expect, it } from 'vitest';
import { describeLibrary, segmentNames, UPSTREAM, type Expected } from './checks';
import type { Send } from './harness';
import { upstream } from './servers/http';

const headers = { authorization: 's3cret', referer: 'https://shop.example/?token=s3cret' };

/** Every framework's app has these routes. */
async function visitShop(send: Send) {
  expect(await send('/users/1?token=s3cret', { headers })).toBe(200);
  expect(await send('/users/2')).toBe(200);
  expect(await send('/api/shops/north/orders/7')).toBe(200);
  expect(await send('/gone/3')).toBe(404);
  expect(await send('/boom')).toBe(500);
  expect(await send('/no/such/page')).toBe(404);
}

function shop(
  framework: string,
  others: Expected['transactions'],
  parameter = (name: string) => `:${name}`,
): Expected {
  const get = (route: string) =>
    `WebTransaction/${framework}/GET/${route.replace(/:(\w+)/g, (_, name) => parameter(name))}`;
  return {
    transactions: {
      [get('/users/:id')]: 2,
      [get('/api/shops/:shop/orders/:order')]: 1,
      [get('/gone/:id')]: 1,
      [get('/boom')]: 1,
      ...others,
    },
    calls: { [get('/users/:id')]: { [UPSTREAM]: 2 } },
    errors: [[get('/boom'), 'TypeError', 'boom']],
  };
}

const word = (index: number) =>
  [...String(index)].map((digit) => 'ghijklmnop'[Number(digit)]).join('');

// The old set-ups run Express 4, and the others Express 5.
describeLibrary(
  'Express',
  {
    app: 'express',
    setUps: ['stable', 'old', 'mixed'],
    servers: { upstream },
    async requests(send) {
      await visitShop(send);
      await send('/');
      await send('/api/shops/north/orders');
      await send('/assets/logo.png');
      for (let first = 0; first < 500; first += 25) {
        const words = Array.from({ length: 25 }, (_, index) => word(first + index));
        await Promise.all(words.flatMap((name) => [send(`/files/${name}`), send(`/${name}`)]));
      }
    },
    expected: () =>
      shop('Expressjs', {
        'WebTransaction/Expressjs/GET//': 1,
        'WebTransaction/Expressjs/GET//api/shops/:shop/orders': 1,
        'WebTransaction/Expressjs/GET//assets': 1,
        'WebTransaction/Expressjs/GET/(not found)': 501,
        'WebTransaction/NormalizedUri/*': 500,
      }),
  },
  (report) => {
    it('makes no metric from the path of a request', () => {
      expect(report().metrics().length).toBeLessThan(250);
    });
  },
);

describeLibrary(
  'Koa',
  {
    app: 'koa',
    setUps: ['stable'],
    servers: { upstream },
    async requests(send) {
      await visitShop(send);
      expect(await send('/boom', { method: 'DELETE' })).toBe(405);
    },
    expected() {
      const notAllowed = 'WebTransaction/WebFrameworkUri/Koa/DELETE/(method not allowed)';
      const { errors, ...rest } = shop('WebFrameworkUri/Koa', {
        'WebTransaction/WebFrameworkUri/Koa/GET/(not found)': 1,
        [notAllowed]: 1,
      });
      return { ...rest, errors: [...errors, [notAllowed, 'Error', 'HttpError 405']] };
    },
  },
  (report) => {
    it('names middleware after its function', () => {
      expect(segmentNames(report(), 'WebTransaction/WebFrameworkUri/Koa/GET//users/:id')).toContain(
        'Nodejs/Middleware/Koa/timing',
      );
    });
  },
);

for (const disabled of [[], ['http']]) {
  describeLibrary(
    disabled.length > 0 ? 'Fastify with no HTTP instrumentation' : 'Fastify',
    {
      app: 'fastify',
      setUps: ['stable'],
      disabled,
      servers: { upstream },
      requests: visitShop,
      expected: () =>
        shop('WebFrameworkUri/Fastify', {
          'WebTransaction/WebFrameworkUri/Fastify/GET/(not found)': 1,
        }),
    },
    (report) => {
      it('names hooks and handlers after their functions', () => {
        expect(
          segmentNames(report(), 'WebTransaction/WebFrameworkUri/Fastify/GET//users/:id'),
        ).toEqual(
          expect.arrayContaining([
            'Nodejs/Middleware/Fastify/authenticate',
            'Nodejs/Middleware/Fastify/getUser//users/:id',
          ]),
        );
      });
    },
  );
}

describeLibrary('Hapi', {
  app: 'hapi',
  setUps: ['stable', 'old'],
  servers: { upstream },
  requests: visitShop,
  // Hapi turns the request away before any of its instrumented steps.
  expected: () =>
    shop('Hapi', { 'WebTransaction/Nodejs/GET/(not found)': 1 }, (name) => `{${name}}`),
});

describeLibrary('NestJS on Express', {
  app: 'nest',
  setUps: ['stable', 'old'],
  servers: { upstream },
  requests: visitShop,
  expected: () => shop('Expressjs', { 'WebTransaction/Expressjs/GET/(not found)': 1 }),
});
