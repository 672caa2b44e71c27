import type { Finding } from '../model';
import { byText, entryOf } from '../tables';
import { nameFamilies } from './name-families';
import type { Secret } from './secrets';
import type { NameSign, Sign } from './signs';

const MAX_EXAMPLES = 5;
const MANY_SPAN_NAMES = 20;

type Wording = Pick<Finding, 'kind' | 'severity' | 'title' | 'advice'>;

const ID_ADVICE = 'Keep the name fixed, and put the part that varies in an attribute.';

/** Warnings first, then those that most spans show. */
export function findingsOf(signs: readonly Sign[]): Finding[] {
  const groups = new Map<string, { wording: Wording; signs: Sign[] }>();
  const named = new Map<string, Map<string, (Sign & NameSign)[]>>();
  for (const sign of signs) {
    if (sign.type === 'name') {
      const byName = entryOf(named, sign.service, () => new Map<string, (Sign & NameSign)[]>());
      entryOf(byName, sign.name, () => []).push(sign);
    } else {
      const wording = wordingOf(sign);
      entryOf(groups, sign.service + wording.title, () => ({ wording, signs: [] })).signs.push(
        sign,
      );
    }
  }
  return [
    ...[...groups.values()].map((group) => finding(group.wording, group.signs)),
    ...[...named.values()].flatMap(explosions),
  ].sort(
    (a, b) =>
      byText(b.severity, a.severity) ||
      b.count - a.count ||
      byText(a.service + a.title, b.service + b.title),
  );
}

function finding(wording: Wording, signs: readonly Sign[]): Finding {
  return {
    ...wording,
    service: signs[0]?.service ?? '',
    count: signs.length,
    examples: signs.slice(0, MAX_EXAMPLES).map(({ at }) => at),
  };
}

function wordingOf(sign: Exclude<Sign, NameSign>): Wording {
  switch (sign.type) {
    case 'secret':
      return secretWording(sign);
    case 'missingRoute':
      return {
        kind: 'missingRoute',
        severity: 'warning',
        title: `Requests with no http.route ${sign.sharedName ? `all become ${sign.sharedName}` : 'are named after their raw paths'}`,
        advice:
          "Add your web framework's instrumentation, set http.route on the SERVER span, or name the paths with NEW_RELIC_NAMING_RULES.",
      };
    case 'missingParent':
      return {
        kind: 'missingParent',
        severity: 'warning',
        title: 'Spans have a parent in the same process that is not in the input',
        advice:
          'They cannot join their transaction. Check that the parent is ended, that no sampler or processor drops it, and that the recording was not cut short.',
      };
    case 'overflow':
      return {
        kind: 'nameExplosion',
        severity: 'warning',
        title: 'There are too many transaction names, so later ones become Overflow/*',
        advice: ID_ADVICE,
      };
  }
}

function secretWording({ what, place, placeType, isSent }: Secret): Wording {
  const remedy = {
    attribute: `Stop recording it, or add ${place} to NEW_RELIC_ATTRIBUTES_EXCLUDE.`,
    name: 'Take it out of the name.',
    message: 'Take it out of the message, or set NEW_RELIC_STRIP_EXCEPTION_MESSAGES_ENABLED=true.',
  }[placeType];
  return {
    kind: 'secret',
    severity: isSent ? 'warning' : 'note',
    title: `${isSent ? 'OTLP and the bridge both' : 'OTLP would'} ship ${what} (${place})`,
    advice: isSent
      ? remedy
      : 'The bridge does not send it. If these spans also go to an OTLP exporter, redact it there.',
  };
}

function explosions(byName: ReadonlyMap<string, readonly (Sign & NameSign)[]>): Finding[] {
  const findings = nameFamilies(byName.keys()).map(({ pattern, names }) =>
    finding(
      {
        kind: 'nameExplosion',
        severity: 'warning',
        title: `${names.length} names fit ${pattern}, and each makes its own metrics`,
        advice: ID_ADVICE,
      },
      names.flatMap((name) => byName.get(name) ?? []),
    ),
  );
  for (const [name, signs] of byName) {
    const { size } = new Set(signs.map(({ spanName }) => spanName));
    if (size < MANY_SPAN_NAMES) continue;
    const title = `${size} span names hold ids, and the bridge folds them into ${name}`;
    const advice = `The ids are lost from the name. ${ID_ADVICE}`;
    findings.push(finding({ kind: 'nameExplosion', severity: 'note', title, advice }, signs));
  }
  return findings;
}
