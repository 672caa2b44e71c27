import { detached } from './text';

export type TupleKey = string | number | boolean | undefined;

/** Where a value is kept. Fill `value` when it is empty. */
export interface Slot<Value> {
  value: Value | undefined;
}

const MAX_KEY_LENGTH = 1024;

/** Most nodes have a single child, which is found without a map. */
class Node<Value> implements Slot<Value> {
  value: Value | undefined = undefined;
  firstChild: Node<Value> | undefined = undefined;
  otherChildren: Map<TupleKey, Node<Value>> | undefined = undefined;

  constructor(readonly key: TupleKey) {}
}

/** Finds a value by several keys without joining them into a string. It starts afresh when full. */
export class TupleCache<Value> {
  private root = new Node<Value>(undefined);
  private size = 0;

  constructor(private readonly maxSize: number) {}

  slot(...keys: TupleKey[]): Slot<Value> {
    let node = this.root;
    // Not `for…of`, whose iterator V8 would compile into every caller.
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      const { firstChild } = node;
      node =
        firstChild && firstChild.key === key
          ? firstChild
          : (node.otherChildren?.get(key) ?? this.grow(node, key));
    }
    return node;
  }

  private grow(parent: Node<Value>, key: TupleKey): Node<Value> {
    if (typeof key === 'string' && key.length > MAX_KEY_LENGTH) return new Node(undefined);
    const node = new Node<Value>(typeof key === 'string' ? detached(key) : key);
    if (parent.firstChild) (parent.otherChildren ??= new Map()).set(node.key, node);
    else parent.firstChild = node;
    if (++this.size > this.maxSize) {
      this.root = new Node(undefined);
      this.size = 0;
    }
    return node;
  }
}
