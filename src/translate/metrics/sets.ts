import type { EntityIdentity } from '../../integration/payload';
import type { Plan } from './plan';
import type { Row } from './reading';
import { entityOf, type Service } from './service';

/** The sets of one entity and event type. */
export interface SetGroup {
  /** Absent for the Infrastructure agent's host. */
  readonly entity: EntityIdentity | undefined;
  readonly eventType: string;
  readonly rows: Row[];
}

type Columns = Row['columns'];

interface OpenGroup extends SetGroup {
  /** Where in `rows` the sets that are still being filled are, by their attributes. */
  readonly positions: Map<string, number>;
}

/** Attributes that would leave less room than this for metrics are dropped. */
const MIN_METRIC_FIELDS = 4;
const SAME_TIME_MS = 1000;

/** Joins the readings that share an entity, an event type, attributes and a time. */
export class SetBuilder {
  private readonly groupsByKey = new Map<string, OpenGroup>();
  private readonly groupsByPlan = new Map<Plan, OpenGroup>();
  private lastJoin: { left: Columns; right: Columns; joined: Columns | undefined } | undefined;

  constructor(
    private readonly service: Service,
    /** For a set's metrics and its point attributes together. */
    private readonly room: number,
  ) {}

  get groups(): Iterable<SetGroup> {
    return this.groupsByKey.values();
  }

  add(row: Row): void {
    const { plan, dimensions, endMs, columns, values } = row;
    const { rows, positions } = this.groupOf(plan);
    const capacity = Math.max(this.room - dimensions.names.length, MIN_METRIC_FIELDS);
    const at = dimensions.mayRecur ? positions.get(dimensions.key) : undefined;
    const set = at === undefined ? undefined : rows[at];
    if (at !== undefined && set && Math.abs(set.endMs - endMs) < SAME_TIME_MS) {
      const joined = this.join(set.columns, columns);
      if (joined && joined.length <= capacity) {
        const all = set.values.concat(values);
        rows[at] = { plan: set.plan, dimensions, endMs: set.endMs, columns: joined, values: all };
        return;
      }
    }
    if (values.length <= capacity) rows.push(row);
    else {
      for (let from = 0; from < values.length; from += capacity) {
        const to = from + capacity;
        rows.push({ ...row, columns: columns.slice(from, to), values: values.slice(from, to) });
      }
    }
    if (dimensions.mayRecur) positions.set(dimensions.key, rows.length - 1);
  }

  /** Nothing if a name is in both: two meters can have an instrument of the same name. */
  private join(left: Columns, right: Columns): Columns | undefined {
    if (this.lastJoin?.left !== left || this.lastJoin.right !== right) {
      const clash = right.some(({ name }) => left.some((column) => column.name === name));
      this.lastJoin = { left, right, joined: clash ? undefined : left.concat(right) };
    }
    return this.lastJoin.joined;
  }

  private groupOf(plan: Plan): OpenGroup {
    let group = this.groupsByPlan.get(plan);
    if (!group) {
      const { eventType } = plan;
      const entity = entityOf(plan.entity, this.service);
      const key = JSON.stringify([entity, eventType]);
      group = this.groupsByKey.get(key) ?? { entity, eventType, rows: [], positions: new Map() };
      this.groupsByKey.set(key, group);
      this.groupsByPlan.set(plan, group);
    }
    return group;
  }
}
