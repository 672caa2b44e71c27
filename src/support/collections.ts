/** The entry for `key`, which is made if it is not there. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);

const SHORT_LIST = 16;

/** As `sort`, which takes longer to set up than a short list takes to sort by insertion. */
export function sortInPlace<Item>(items: Item[], compare: (a: Item, b: Item) => number): Item[] {
  if (items.length > SHORT_LIST) return items.sort(compare);
  for (let next = 1; next < items.length; next++) {
    const item = items[next] as Item;
    let at = next;
    for (; at > 0 && compare(items[at - 1] as Item, item) > 0; at--)
      items[at] = items[at - 1] as Item;
    items[at] = item;
  }
  return items;
}
