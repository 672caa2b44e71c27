import { beforeAll, expect, it } from 'vitest';
import { describeLibrary, UPSTREAM } from './checks';
import { build } from './harness';
import { upstream } from './servers/http';

const get = (route: string) => `WebTransaction/WebFrameworkUri/Nextjs/GET/${route}`;

beforeAll(async () => {
  await build('next', 'next/dist/bin/next', ['build']);
});

for (const disabled of [[], ['http', 'undici']]) {
  describeLibrary(
    disabled.length > 0 ? 'Next.js with only its own spans' : 'Next.js',
    {
      app: 'next',
      setUps: ['stable'],
      disabled,
      servers: { upstream },
      async requests(send) {
        expect(await send('/users/ada?token=s3cret')).toBe(200);
        expect(await send('/users/ada?_rsc', { headers: { rsc: '1' } })).toBe(200);
        expect(await send('/api/items/apple?token=s3cret')).toBe(200);
        expect(await send('/api/items/guarded')).toBe(200);
        expect(await send('/api/legacy/apple?token=s3cret')).toBe(200);
        expect(await send('/boom')).toBe(500);
        expect(await send('/no/such/apple?token=s3cret')).toBe(404);
      },
      expected: () => ({
        transactions: {
          [get('/users/[id]')]: 2,
          [get('/api/items/[id]')]: 2,
          [get('/api/legacy/[id]')]: 1,
          [get('/boom')]: 1,
          [get('(not found)')]: 1,
        },
        calls: {
          [get('/users/[id]')]: { [UPSTREAM]: 2 },
          [get('/api/items/[id]')]: { [UPSTREAM]: 2 },
        },
        errors: [[get('/boom'), 'TypeError', 'boom']],
      }),
    },
    (report) => {
      it('makes no metric from the path of a request or of a fetch', () => {
        expect(
          report()
            .metrics()
            .filter(({ name }) => /\bada\b|apple/.test(name)),
        ).toEqual([]);
      });
    },
  );
}
