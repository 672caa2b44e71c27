import type { SpanData } from '../../translate/telemetry';
import type { SpanReference } from '../model';
import type { Outcome } from '../outcomes';
import type { Draft } from '../trace';
import { secretsIn, type Secret } from './secrets';

/** What one span shows. Findings are made of the signs of many. */
export type Sign = { readonly service: string; readonly at: SpanReference } & (
  | ({ readonly type: 'secret' } & Secret)
  | { readonly type: 'missingRoute'; readonly sharedName: string | undefined }
  | { readonly type: 'missingParent' }
  | { readonly type: 'overflow' }
  | NameSign
);

export interface NameSign {
  readonly type: 'name';
  readonly name: string;
  /** The span's own name, if the name was made from it. */
  readonly spanName: string | undefined;
}

export function signsOf(
  span: SpanData,
  draft: Draft,
  { node, transaction }: Outcome,
  lacksParent: boolean,
  stripsMessages: boolean,
): Sign[] {
  const where = { service: draft.service, at: { traceId: span.traceId, spanId: span.spanId } };
  const signs = secretsIn(draft, stripsMessages).map((secret): Sign => ({
    ...where,
    type: 'secret',
    ...secret,
  }));
  if (lacksParent) signs.push({ ...where, type: 'missingParent' });
  if (!node || !transaction) return signs;

  const { name, namingRule } = transaction;
  if (node !== transaction.root) {
    const spanName = node.rule === 'plain' ? span.name : undefined;
    signs.push({ ...where, type: 'name', name: node.activity.metricName, spanName });
  } else if (namingRule === 'overflow') {
    signs.push({ ...where, type: 'overflow' });
  } else {
    const spanName = namingRule === 'spanName' ? span.name : undefined;
    signs.push({ ...where, type: 'name', name, spanName });
    if (namingRule === 'backstop' || namingRule === 'path') {
      const sharedName = namingRule === 'backstop' ? name : undefined;
      signs.push({ ...where, type: 'missingRoute', sharedName });
    }
  }
  return signs;
}
