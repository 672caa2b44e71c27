import { isRecord } from '../support/objects';
import { truncateBytes } from '../support/text';

export interface RegexRule {
  readonly pattern: RegExp;
  readonly replacement: string;
  readonly order: number;
  readonly eachSegment: boolean;
  readonly ignores: boolean;
  readonly endsChain: boolean;
}

export interface Renaming {
  readonly name: string;
  readonly matched: boolean;
}

/** The expressions are not ours and may backtrack, while clients choose the length of a path. */
const MAX_SUBJECT_BYTES = 1024;

/** The rule, or what is wrong with it. */
export function compileRegexRule(raw: unknown): RegexRule | string {
  if (!isRecord(raw) || typeof raw.match_expression !== 'string')
    return 'it has no match_expression';
  const replacement = raw.replacement ?? '\\0';
  const order = raw.eval_order ?? 0;
  if (typeof replacement !== 'string') return 'its replacement is not a string';
  if (typeof order !== 'number') return 'its eval_order is not a number';
  const notFlag = ['replace_all', 'each_segment', 'ignore', 'terminate_chain'].find(
    (field) => typeof (raw[field] ?? false) !== 'boolean',
  );
  if (notFlag) return `its ${notFlag} is not true or false`;

  try {
    const pattern = new RegExp(raw.match_expression, raw.replace_all ? 'gi' : 'i');
    pattern.test(''); // V8 finds an expression too large only on its first use.
    return {
      pattern,
      // Two digits, so that a digit after the reference is not read as part of it.
      replacement: replacement.replace(/\\(\d)/g, (_, group: string) =>
        group === '0' ? '$&' : `$0${group}`,
      ),
      order,
      eachSegment: raw.each_segment === true,
      ignores: raw.ignore === true,
      endsChain: raw.terminate_chain === true,
    };
  } catch {
    return `${truncateBytes(raw.match_expression, 200)} is not a regular expression in JavaScript`;
  }
}

/** Each rule sees the output of the one before. Nothing, if one says to ignore the name. */
export function applyRegexRules(rules: readonly RegexRule[], given: string): Renaming | undefined {
  let name = given;
  let matched = false;
  for (const rule of rules) {
    const replaced = replace(rule, truncateBytes(name, MAX_SUBJECT_BYTES));
    if (replaced === undefined) continue;
    if (rule.ignores) return undefined;
    name = replaced;
    matched = true;
    if (rule.endsChain) break;
  }
  return { name, matched };
}

/** Nothing, if the rule does not match. */
function replace(rule: RegexRule, name: string): string | undefined {
  const { pattern, replacement } = rule;
  if (!rule.eachSegment)
    return name.search(pattern) < 0 ? undefined : name.replace(pattern, replacement);
  const segments = name.split('/');
  if (!segments.some((segment) => segment && segment.search(pattern) >= 0)) return undefined;
  return segments.map((segment) => segment && segment.replace(pattern, replacement)).join('/');
}
