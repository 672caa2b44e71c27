import { Conversion, type ResourceCache } from '../convert/conversion';
import { convertRequest, isExportRequest } from '../convert/export-request';
import type { Fields } from '../convert/fields';
import { convertJaeger, isJaeger } from '../convert/jaeger';
import { BadInput, type ReaderItem, problem } from '../input';
import { type Json, withCamelCaseKeys, withExactIntegers } from './parse';

/** Reads one document: OTLP, a Jaeger download, a list of those, or something else. */
export function* readDocument(
  { text, value }: Json,
  line: number,
  resources: ResourceCache,
): Generator<ReaderItem> {
  const members = membersOf(value);
  const hasOtlp = members.some(isExportRequest);
  const hasJaeger = members.some(isJaeger);
  if (!hasOtlp && !hasJaeger) {
    yield { type: 'other', value, line };
    return;
  }

  // A list can mix kinds, and what is rewritten for one would damage the others.
  const membersIn = (rewritten: string): readonly unknown[] =>
    rewritten === text ? members : membersOf(JSON.parse(rewritten));
  const asOtlp = hasOtlp ? membersIn(withExactIntegers(withCamelCaseKeys(text))) : [];
  const asJaeger = hasJaeger ? membersIn(withExactIntegers(text)) : [];
  for (const [index, member] of members.entries()) {
    const conversion = new Conversion(resources);
    try {
      if (isExportRequest(member)) convertRequest(asOtlp[index] as Fields, conversion);
      else if (isJaeger(member)) convertJaeger(asJaeger[index] as Fields, conversion);
      else {
        yield { type: 'other', value: member, line };
        continue;
      }
    } catch (error) {
      if (!(error instanceof BadInput)) throw error;
      yield problem(error.message, line);
      continue;
    }
    yield { type: 'telemetry', telemetry: conversion.telemetry };
    for (const cause of conversion.causes) yield problem(cause, line);
  }
}

function membersOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [value];
}
