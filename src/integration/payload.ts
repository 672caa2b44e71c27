import type { Scalar } from '../support/scalar';

/** What the Infrastructure agent reads. */

export const AGENT_LIMITS = {
  fieldsPerSample: 240,
  nameBytes: 255,
  valueBytes: 4095,
  inventoryKeyBytes: 375,
  /** The agent's queue takes 1000, host data included, and overflows in silence. */
  samplesPerPayload: 800,
} as const;

/** One metric set. It becomes one stored event. */
export type Sample = Record<string, Scalar>;

export type Inventory = Record<string, Record<string, unknown>>;

export interface EntityIdentity {
  readonly name: string;
  readonly type: string;
  readonly id_attributes: readonly { readonly Key: string; readonly Value: string }[];
}

export interface InfrastructureEvent {
  readonly summary: string;
  readonly category?: string;
  readonly attributes?: Readonly<Record<string, Scalar>>;
}

export interface SampleDataset {
  /** Absent for the agent's own host. */
  readonly entity?: EntityIdentity;
  readonly metrics: Sample[];
  readonly inventory: Inventory;
  readonly events: readonly InfrastructureEvent[];
  readonly add_hostname?: true;
}

export interface SamplePayload {
  readonly name: string;
  readonly protocol_version: '2' | '3';
  readonly integration_version: string;
  readonly data: readonly SampleDataset[];
}

export interface SummaryValue {
  readonly count: number;
  readonly sum: number;
  readonly min: number;
  readonly max: number;
}

export interface DimensionalMetric {
  readonly name: string;
  readonly type: 'gauge' | 'count' | 'summary';
  readonly value: number | SummaryValue;
  readonly timestamp: number | undefined;
  readonly 'interval.ms': number | undefined;
  readonly attributes: Readonly<Record<string, Scalar>>;
}

export interface DimensionalDataset {
  readonly common: { readonly attributes: Readonly<Record<string, Scalar>> };
  readonly entity?: EntityIdentity & { readonly metadata: Readonly<Record<string, Scalar>> };
  readonly ignore_entity: boolean;
  readonly metrics: DimensionalMetric[];
  readonly inventory: Inventory;
  readonly events: readonly InfrastructureEvent[];
}

export interface DimensionalPayload {
  readonly protocol_version: '4';
  readonly integration: { readonly name: string; readonly version: string };
  readonly data: readonly DimensionalDataset[];
}

export type Payload = SamplePayload | DimensionalPayload;
