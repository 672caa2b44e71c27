import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { NamingRules } from '../../src/apm/naming-rules';
import { BEFORE_CONNECT, type RawNamingRules } from '../../src/config/server-settings';
import { tenMegabytes } from '../support/odd-text';
import { describeVectors } from '../support/vectors';

const rulesOf = (raw: Partial<RawNamingRules>, warn = vi.fn()) =>
  new NamingRules({ ...BEFORE_CONNECT.namingRules, ...raw }, warn);

describeVectors('rules.json', (cases) => {
  it.each(cases)('$testname', ({ rules, tests }) => {
    const naming = rulesOf({ url: rules, transactionName: rules, metricName: rules });
    for (const { input, expected } of tests) {
      expect(naming.url(input)?.name ?? null).toBe(expected);
      expect(naming.transaction(input) ?? null).toBe(expected);
      expect(naming.metric(input) ?? null).toBe(expected);
    }
  });
});

describeVectors('transaction_segment_terms.json', (cases) => {
  it.each(cases)('$testname', ({ transaction_segment_terms: segmentTerms, tests }) => {
    for (const { input, expected } of tests)
      expect(rulesOf({ segmentTerms }).transaction(input)).toBe(expected);
  });
});

describe('NamingRules', () => {
  it('changes nothing without rules', () => {
    const rules = rulesOf({});
    expect(rules).toMatchObject({ hasUrlRules: false, renamesMetrics: false });
    expect(rules.url('/a')).toEqual({ name: '/a', matched: false });
    expect([rules.transaction('A/b/c'), rules.metric('A/b')]).toEqual(['A/b/c', 'A/b']);
  });

  it('tells of a match that leaves the path as it was, every time', () => {
    const rules = rulesOf({ url: [{ match_expression: '^/a', replace_all: true }] });
    expect(rules).toMatchObject({ hasUrlRules: true, renamesMetrics: false });
    expect(['/a', '/a', '/b'].map((path) => rules.url(path))).toEqual([
      { name: '/a', matched: true },
      { name: '/a', matched: true },
      { name: '/b', matched: false },
    ]);
  });

  it('applies segment terms to the renamed transaction', () => {
    const rules = rulesOf({
      transactionName: [{ match_expression: '/old/(v)', replacement: '/New/\\11' }],
      segmentTerms: [{ prefix: 'Web/New', terms: ['v1'] }],
    });
    expect(rules.transaction('Web/Old/v/a/b')).toBe('Web/New/v1/*');
  });

  it.each([
    [null, 'match_expression'],
    [{ match_expression: '(' }, '( is not a regular expression'],
    [{ match_expression: 'a', replacement: 1 }, 'replacement'],
    [{ match_expression: 'a', eval_order: 'first' }, 'eval_order'],
    [{ match_expression: 'a', ignore: 'false' }, 'ignore'],
  ])('skips the rule %j with a warning, and keeps the next', (wrong, problem) => {
    const warn = vi.fn();
    const rules = rulesOf(
      { metricName: [wrong, { match_expression: 'a', replacement: 'b' }] },
      warn,
    );
    expect(rules.metric('a')).toBe('b');
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(problem));
    expect(warn.mock.calls[0][0]).toContain("Rule 1 of New Relic's metric_name_rules");
  });

  it('takes any JSON for rules', () => {
    const field = fc.oneof(fc.string(), fc.jsonValue());
    const rule = fc.record(
      { match_expression: field, replacement: field, prefix: field, terms: field },
      { requiredKeys: [] },
    );
    fc.assert(
      fc.property(fc.array(fc.oneof(rule, fc.jsonValue())), fc.string(), (list, name) => {
        const rules = rulesOf({ transactionName: list, segmentTerms: list });
        expect(() => rules.transaction(name)).not.toThrow();
      }),
    );
  });

  it('shows an expression that backtracks only the start of a 10 MB path', () => {
    const rules = rulesOf({ url: [{ match_expression: '.*\\.css$', replacement: '/*.css' }] });
    expect(rules.url(tenMegabytes('/a'))?.matched).toBe(false);
  });
});
