import { isRecord } from '../support/objects';

/** The words that may stand in the transaction names under a prefix. */
export interface SegmentTerms {
  /** Two parts, each with its slash. */
  readonly prefix: string;
  readonly terms: ReadonlySet<unknown>;
}

/** The rule, or what is wrong with it. */
export function compileSegmentTerms(raw: unknown): SegmentTerms | string {
  if (!isRecord(raw) || !Array.isArray(raw.terms)) return 'it has no list of terms';
  const { prefix } = raw;
  if (typeof prefix !== 'string' || !/^[^/]+\/[^/]+\/?$/.test(prefix))
    return 'its prefix does not have two parts';
  return { prefix: prefix.endsWith('/') ? prefix : `${prefix}/`, terms: new Set(raw.terms) };
}

/** Each run of parts that are not terms becomes one `*`. Of two rules for a prefix, the last wins. */
export function applySegmentTerms(rules: readonly SegmentTerms[], name: string): string {
  const rule = rules.findLast(({ prefix }) => name.startsWith(prefix));
  if (!rule || name === rule.prefix) return name;
  const kept: string[] = [];
  for (const part of name.slice(rule.prefix.length).split('/')) {
    if (rule.terms.has(part)) kept.push(part);
    else if (kept.at(-1) !== '*') kept.push('*');
  }
  return rule.prefix + kept.join('/');
}
