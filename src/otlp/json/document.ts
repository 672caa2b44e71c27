import { Conversion, type ResourceCache } from '../convert/conversion';
import { convertRequest, isExportRequest } from '../convert/export-request';
import type { Fields } from '../convert/fields';
import { convertJaeger, isJaeger } from '../convert/jaeger';
import { BadInput, type Finding, problem } from '../input';
import { type Json, withCamelCaseKeys, withExactIntegers } from './parse';

/** Reads one document: OTLP, a Jaeger download, a list of those, or something else. */
export function* readDocument(
  { text, value }: Json,
  line: number,
  resources: ResourceCache,
): Generator<Finding> {
  const members = membersOf(value);
  const hasOtlp = members.some(isExportRequest);
  if (!hasOtlp && !members.some(isJaeger)) {
    yield { type: 'other', value, line };
    return;
  }

  const canonical = withExactIntegers(hasOtlp ? withCamelCaseKeys(text) : text);
  for (const member of canonical === text ? members : membersOf(JSON.parse(canonical))) {
    const conversion = new Conversion(resources);
    try {
      if (isExportRequest(member)) convertRequest(member as Fields, conversion);
      else if (isJaeger(member)) convertJaeger(member as Fields, conversion);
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
