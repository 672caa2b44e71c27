import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LiveNode, type Group } from '../../src/translate/group/live-group';
import { LiveIndex } from '../../src/translate/group/live-index';

it('finds the spans of the groups in progress and no others, whenever it is first asked', () => {
  const action = fc.constantFrom('root', 'child', 'release', 'prune', 'find');
  // Runs of up to 40, since filing catches up at 32.
  const steps = fc.array(fc.tuple(action, fc.nat(), fc.integer({ min: 1, max: 40 })));
  fc.assert(
    fc.property(steps, (all) => {
      const index = new LiveIndex();
      const started: LiveNode[] = [];
      const groups: Group[] = [];
      const start = (parent?: LiveNode) => {
        const node = new LiveNode({ spanId: String(started.length) } as any, parent);
        started.push(node);
        index.add(node);
        return node;
      };
      for (const [name, pick, times] of [...all, ['find', 0, 1] as const]) {
        for (let time = 0; time < times; time++) {
          const group = groups[pick % groups.length];
          if (name === 'root') groups.push(start().group);
          else if (name === 'child' && group) start(group.root);
          else if (name === 'release' && group) {
            groups.splice(groups.indexOf(group), 1);
            group.isReleased = true;
            for (const node of group.nodes) index.delete(node);
          }
        }
        if (name === 'prune') index.prune();
        if (name !== 'find') continue;
        const held = started.filter(({ group }) => !group.isReleased).map(({ id }) => id);
        expect(started.flatMap(({ id }) => index.get(id)?.id ?? [])).toEqual(held);
        expect(index.values()).toHaveLength(held.length);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
