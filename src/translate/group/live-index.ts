import { IdTable } from './id-table';
import type { Group, LiveNode } from './live-group';

/** Filing never has more to catch up on than so many groups of so many spans. */
const MAX_UNFILED = 32;

/**
 * Finds the spans of the groups in progress by their ids. Work that is not interleaved only ever
 * asks for the current span, so a group's spans are filed once some other span is looked for.
 */
export class LiveIndex {
  /** The span likeliest to end or to get a child next. */
  current: LiveNode | undefined = undefined;
  private readonly table = new IdTable<LiveNode>();
  private unfiled: Group[] = [];

  /** For a span that has just started. */
  add(node: LiveNode): void {
    const { group } = node;
    this.current = node;
    if (node === group.root) {
      group.isFiled = false;
      if (this.unfiled.push(group) > MAX_UNFILED) this.fileAll();
    } else if (group.isFiled) this.table.add(node);
    else if (group.nodes.length > MAX_UNFILED) this.fileAll();
  }

  get(spanId: string): LiveNode | undefined {
    if (this.current?.id === spanId) return this.current;
    this.fileAll();
    return this.table.get(spanId);
  }

  values(): LiveNode[] {
    this.fileAll();
    return this.table.values();
  }

  delete(node: LiveNode): void {
    if (node.group.isFiled) this.table.delete(node);
    if (node === this.current) this.current = undefined;
  }

  /** Lets go of the groups that have been released. */
  prune(): void {
    this.unfiled = this.unfiled.filter((group) => !group.isReleased);
  }

  /** It has to come before spans move from one group to another. */
  fileAll(): void {
    if (this.unfiled.length === 0) return;
    for (const group of this.unfiled.splice(0)) {
      if (group.isReleased) continue;
      group.isFiled = true;
      for (const node of group.nodes) this.table.add(node);
    }
  }
}
