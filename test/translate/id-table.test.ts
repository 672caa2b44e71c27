import { expect, it } from 'vitest';
import { IdTable } from '../../src/translate/group/id-table';

it('finds what it holds through growth, deletion and ids that hash alike', () => {
  const table = new IdTable<any>();
  // Each ending is shared by three ids.
  const entries = Array.from({ length: 6000 }, (_, n) => ({
    id: `${n % 3}-${String(Math.floor(n / 3)).padStart(14, '0')}`,
  }));
  for (const entry of entries) table.add(entry);
  const isGone = (n: number) => n % 2 === 0;
  for (const entry of entries.filter((_, n) => isGone(n))) table.delete(entry);

  expect(entries.map(({ id }) => table.get(id)?.id)).toEqual(
    entries.map(({ id }, n) => (isGone(n) ? undefined : id)),
  );
  expect(table.values()).toHaveLength(3000);
});
