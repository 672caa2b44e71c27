import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, it } from 'vitest';
import { baselineView } from '../../src/compare/terminal/baseline-view';
import { compareView } from '../../src/compare/terminal/compare-view';
import { duration, Screen } from '../../src/compare/terminal/screen';
import { textOf } from '../support/odd-text';
import { otlpJson, served, spanId, times } from '../support/otlp-json';
import { baselineOf, corpus, modelOf } from './harness';

const FOCUSES = ['overview', 'traces', 'metrics'] as const;

async function everyView(a: string, b: string) {
  const [model, baseline] = [await modelOf(a), await baselineOf(a, b)];
  return (width: number) => {
    const screen = new Screen(width, false);
    return [
      ...FOCUSES.flatMap((type) => [...compareView(model, screen, { type })]),
      ...baselineView(baseline, screen, true),
    ];
  };
}

const tooWide = (lines: string[], width: number) =>
  lines.filter((line) => (/^[ -~]*$/.test(line) ? line.length : stringWidth(line)) > width);

it('fits every view of the recordings to the width', async () => {
  const linesAt = await everyView(corpus('stable') + corpus('stable', 'metrics'), corpus('old'));
  for (const width of [40, 69, 80, 130, 200]) expect(tooWide(linesAt(width), width)).toEqual([]);
});

it('fits wide characters, and lets no control character through', async () => {
  const odd = textOf(
    '注文',
    '👩‍👩‍👧',
    'e\u0301',
    '\u001b[2J',
    '\r\n',
    '\u009b',
    '\u202e',
    '/',
    'word ',
  );
  await fc.assert(
    fc.asyncProperty(odd, fc.integer({ min: 40, max: 140 }), async (text, width) => {
      const child = { id: 2, parent: 1, name: text.repeat(3), attributes: { [`k${text}`]: text } };
      const spans = [served(1, { 'http.route': `/${text}` }), { ...child, failed: text }];
      const input = otlpJson(spans.map((span) => ({ ...span, service: `s${text}` })));
      const lines = (await everyView(input, input))(width);
      expect(tooWide(lines, width)).toEqual([]);
      expect(lines.join('')).not.toMatch(/[\p{Cc}\u202e]/u);
    }),
    { numRuns: 25 },
  );
});

it('keeps the divider in one column beside wide and deep names', async () => {
  const chain = times(300, (n) => ({ id: n + 1, parent: n, name: '注文'.repeat(n % 20) }));
  const model = await modelOf(otlpJson([served(1), ...chain]));
  const rows = [...compareView(model, new Screen(80, false), { type: 'overview' })].filter((line) =>
    line.includes('│'),
  );
  expect(rows).toHaveLength(302);
  expect(new Set(rows.map((line) => stringWidth(line.split('│')[0]))).size).toBe(1);
  expect(rows.at(-1)).toContain('300>');
});

it('shortens a name by whole parts', () => {
  const text = 'Datastore/statement/Postgres/users/select';
  expect(new Screen(80, false).row({ text, width: 30 })).toBe('Datastore/…/users/select');
});

it('cuts nothing short in the view of one span', async () => {
  const value = 'abcdefghij'.repeat(50);
  const model = await modelOf(otlpJson([served(1, { note: value })]));
  const lines = compareView(model, new Screen(40, false), { type: 'span', id: spanId(1) });
  expect([...lines].join('').replaceAll(' ', '')).toContain(`note=${value}`);
});

it('writes durations with three digits', () => {
  expect([0.004, 9.996, 99.96, 999.6, 61_000, 1_200_000].map(duration)).toEqual([
    '0.00ms',
    '10.0ms',
    '100ms',
    '1.00s',
    '61.0s',
    '20.0m',
  ]);
});
