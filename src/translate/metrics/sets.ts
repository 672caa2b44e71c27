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
  readonly byShape: Map<string, OpenSets>;
}

/** The sets that are still being filled, of those with the same attribute names. */
interface OpenSets {
  /** Positions in the group's rows, by attributes. */
  readonly positions: Map<string, number>;
  /** Only another instrument can join a set, and most often none does: indexing waits for one. */
  unindexed: number[];
  lastPlan: Plan;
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
    const group = this.groupOf(plan);
    const { rows } = group;
    const open = openSetsFor(row, group);
    const capacity = Math.max(this.room - dimensions.names.length, MIN_METRIC_FIELDS);
    const at = open.positions.size > 0 ? open.positions.get(dimensions.key) : undefined;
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
    open.unindexed.push(rows.length - 1);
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
      group = this.groupsByKey.get(key) ?? { entity, eventType, rows: [], byShape: new Map() };
      this.groupsByKey.set(key, group);
      this.groupsByPlan.set(plan, group);
    }
    return group;
  }
}

function openSetsFor({ plan, dimensions }: Row, { rows, byShape }: OpenGroup): OpenSets {
  let open = byShape.get(dimensions.shape);
  if (!open) {
    open = { positions: new Map(), unindexed: [], lastPlan: plan };
    byShape.set(dimensions.shape, open);
  } else if (open.lastPlan !== plan) {
    for (const at of open.unindexed) open.positions.set(rows[at]?.dimensions.key ?? '', at);
    open.unindexed = [];
    open.lastPlan = plan;
  }
  return open;
}
