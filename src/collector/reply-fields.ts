import { isRecord } from '../support/objects';

const isNumber = (value: unknown): value is number => Number.isFinite(value);

/** Reads one object of a reply. A field of the wrong type is noted, and then counts as absent. */
export class ReplyFields {
  constructor(
    readonly raw: Readonly<Record<string, unknown>>,
    private readonly onInvalid: (path: string) => void,
  ) {}

  names(): string[] {
    return Object.keys(this.raw);
  }

  read<Value>(name: string, parse: (value: unknown) => Value | undefined): Value | undefined {
    const value = this.raw[name];
    if (value === undefined || value === null) return undefined;
    const parsed = parse(value);
    if (parsed === undefined) this.onInvalid(name);
    return parsed;
  }

  /** Identifiers come as strings or as numbers. */
  text(name: string): string | undefined {
    return this.read(name, (value) =>
      typeof value === 'string' || isNumber(value) ? String(value) : undefined,
    );
  }

  flag(name: string): boolean | undefined {
    return this.read(name, (value) => (typeof value === 'boolean' ? value : undefined));
  }

  positive(name: string): number | undefined {
    return this.read(name, (value) => (isNumber(value) && value > 0 ? value : undefined));
  }

  count(name: string): number | undefined {
    return this.read(name, (value) =>
      isNumber(value) && value >= 0 ? Math.floor(value) : undefined,
    );
  }

  list(name: string): readonly unknown[] {
    return this.read<unknown[]>(name, (value) => (Array.isArray(value) ? value : undefined)) ?? [];
  }

  object(name: string): ReplyFields {
    const raw = this.read(name, (value) => (isRecord(value) ? value : undefined));
    return new ReplyFields(raw ?? {}, (path) => this.onInvalid(`${name}.${path}`));
  }
}
