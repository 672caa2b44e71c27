import type { EntityIdentity, Sample } from '../../integration/payload';
import type { Tally } from '../../support/ledger';
import { setOwn } from '../../support/objects';
import type { Scalar } from '../../support/scalar';
import type { Dimensions } from './dimensions';
import { attributeFieldName } from './field-names';
import type { Plan } from './plan';
import type { Field, Reading } from './reading';
import { entityOf, type Service } from './service';

/** The fields that share an entity, an event type, attributes and a time. */
export interface TranslatedSet {
  /** Absent for the Infrastructure agent's host. */
  readonly entity: EntityIdentity | undefined;
  readonly eventType: string;
  readonly timeMs: number;
  readonly dimensions: Dimensions;
  /** Each names the instrument that made it. */
  readonly fields: Field[];
}

interface Group {
  readonly entity: EntityIdentity | undefined;
  readonly sets: TranslatedSet[];
  /** By attributes, the set that is being filled. */
  readonly open: Map<string, TranslatedSet>;
}

/** `event_type` and `timestamp`. */
const OWN_FIELDS = 2;
/** Attributes that would leave less room than this for metrics are dropped. */
const MIN_METRIC_FIELDS = 4;
const SAME_TIME_MS = 1000;

/** Gathers readings into sets of at most `maxFields` fields. */
export class SetBuilder {
  private readonly groups = new Map<string, Group>();
  private readonly groupsByPlan = new Map<Plan, Group>();
  private readonly room: number;

  constructor(
    private readonly service: Service,
    maxFields: number,
    private readonly droppedAttributes: Tally,
  ) {
    this.room = maxFields - OWN_FIELDS - service.attributes.length;
  }

  add({ plan, dimensions, endMs, fields }: Reading): void {
    const group = this.groupOf(plan);
    const capacity = Math.max(this.room - dimensions.names.length, MIN_METRIC_FIELDS);
    let set = group.open.get(dimensions.key);
    if (set && !accepts(set, endMs, fields, capacity)) set = undefined;
    for (const field of fields) {
      if (!set || set.fields.length >= capacity) {
        const { entity } = group;
        set = { entity, eventType: plan.eventType, timeMs: endMs, dimensions, fields: [] };
        group.open.set(dimensions.key, set);
        group.sets.push(set);
      }
      set.fields.push(field);
    }
  }

  /** Those of one entity and event type come together. */
  sets(): TranslatedSet[] {
    return ([] as TranslatedSet[]).concat(...[...this.groups.values()].map(({ sets }) => sets));
  }

  /** The flat form. Metrics take their names first, so that it is the attributes that give way. */
  sampleOf({ eventType, timeMs, dimensions, fields }: TranslatedSet): Sample {
    const sample: Sample = { event_type: eventType };
    if (timeMs > 0) sample.timestamp = Math.floor(timeMs / 1000);
    for (const { name, value } of fields) setOwn<Scalar>(sample, name, value);
    for (const [name, value] of this.service.attributes)
      setOwn<Scalar>(sample, attributeFieldName(name, sample), String(value));
    const room = this.room - fields.length;
    dimensions.names.forEach((name, at) => {
      const value = dimensions.values[at];
      if (value === undefined || at >= room) this.droppedAttributes.count++;
      else setOwn<Scalar>(sample, attributeFieldName(name, sample), String(value));
    });
    return sample;
  }

  private groupOf(plan: Plan): Group {
    let group = this.groupsByPlan.get(plan);
    if (!group) {
      const entity = entityOf(plan.entity, this.service);
      const key = JSON.stringify([entity, plan.eventType]);
      group = this.groups.get(key) ?? { entity, sets: [], open: new Map() };
      this.groups.set(key, group);
      this.groupsByPlan.set(plan, group);
    }
    return group;
  }
}

/** Two meters can have an instrument of the same name. Each then gets a set of its own. */
function accepts(
  set: TranslatedSet,
  timeMs: number,
  fields: readonly Field[],
  capacity: number,
): boolean {
  return (
    set.fields.length + fields.length <= capacity &&
    Math.abs(set.timeMs - timeMs) < SAME_TIME_MS &&
    !fields.some(({ name }) => set.fields.some((field) => field.name === name))
  );
}
