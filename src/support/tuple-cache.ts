import { detached } from './text';

export type TupleKey = string | number | boolean | undefined;

/** Where a value is kept. Fill `value` when it is empty. */
export interface Slot<Value> {
  value: Value | undefined;
  next: Map<TupleKey, Slot<Value>> | undefined;
}

const MAX_KEY_LENGTH = 1024;

const emptySlot = <Value>(): Slot<Value> => ({ value: undefined, next: undefined });

/** Finds a value by several keys without joining them into a string. It starts afresh when full. */
export class TupleCache<Value> {
  private root = emptySlot<Value>();
  private slots = 0;

  constructor(private readonly maxSlots: number) {}

  slot(...keys: TupleKey[]): Slot<Value> {
    let slot = this.root;
    for (const key of keys) slot = slot.next?.get(key) ?? this.grow(slot, key);
    return slot;
  }

  private grow(parent: Slot<Value>, key: TupleKey): Slot<Value> {
    const slot = emptySlot<Value>();
    if (typeof key === 'string' && key.length > MAX_KEY_LENGTH) return slot;
    (parent.next ??= new Map()).set(typeof key === 'string' ? detached(key) : key, slot);
    if (++this.slots > this.maxSlots) {
      this.root = emptySlot();
      this.slots = 0;
    }
    return slot;
  }
}
