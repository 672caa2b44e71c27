import { isRecord } from '../support/objects';
import type { SourceType } from './source-type';

type Source<Type> = Type | readonly [name: string, sourceType: Type];

type FieldRule<Value> = Value extends string
  ? Source<SourceType>
  : Value extends number | bigint | boolean
    ? Source<Exclude<SourceType, 'ATTRIBUTE'>>
    : FieldMap<Value>;

/** For each property to publish: its source type, `[name, sourceType]`, or a map of its own. */
export type FieldMap<Data> = { readonly [Key in keyof Data]?: FieldRule<NonNullable<Data[Key]>> };

export type MappedField = readonly [name: string, value: unknown, sourceType: SourceType];

/** A nested property is named by its path, such as `memory.used`. Absent ones are passed over. */
export function mappedFields(data: object, map: object, prefix = ''): MappedField[] {
  return Object.entries(map).flatMap(([key, rule]: [string, unknown]): MappedField[] => {
    const value: unknown = Reflect.get(data, key);
    if (value === undefined || value === null || rule === undefined) return [];
    if (isRecord(rule)) return mappedFields(Object(value) as object, rule, `${prefix}${key}.`);
    const source = rule as Source<SourceType>;
    const [name, sourceType] = typeof source === 'string' ? [prefix + key, source] : source;
    return [[name, value, sourceType]];
  });
}
