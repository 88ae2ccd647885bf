import { toArray } from 'ix/asynciterable';
import { expect, it } from 'vitest';
import { createContext } from '../../src/context/context.js';
import { Lifetime } from '../../src/context/lifetime.js';
import { scan } from '../../src/placement/scan.js';
import { canon } from '../../src/tools/canon/stage.js';
import { World } from '../support/world.js';

it('makes each component once, on first use, from the parameters', () => {
  const made: string[] = [];
  const lifetime = new Lifetime<number, { a: number; b: number; unused: number }>(
    {
      a: { make: (_, start) => made.push('a') && start },
      b: { make: ({ a }) => made.push('b') && a + 1 },
      unused: { make: () => made.push('unused') },
    },
    5,
  );
  expect([lifetime.get('b'), lifetime.components.b, lifetime.get('a')]).toEqual([6, 6, 5]);
  expect(made).toEqual(['a', 'b']);
  expect(lifetime.all()).toEqual({ a: 5, b: 6, unused: 3 });
});

it('lets components refer to each other through init, and names one that needs itself', () => {
  type Node = { other?: Node };
  const { components } = new Lifetime<null, { hen: Node; egg: Node; loop: Node }>(
    {
      hen: { make: () => ({}), init: (hen, all) => Object.assign(hen, { other: all.egg }) },
      egg: { make: ({ hen }) => ({ other: hen }) },
      loop: { make: ({ loop }) => loop },
    },
    null,
  );
  expect(components.hen.other?.other).toBe(components.hen);
  expect(() => components.loop).toThrow(/component "loop".*needed to make itself/);
});

it('gives a group in rank order, and disposes last first even past a failure', async () => {
  const disposed: string[] = [];
  const member = (name: string, rank: number) => ({
    make: () => name,
    dispose: () => {
      if (disposed.push(name) === 1) throw new Error('stuck');
    },
    group: rank ? 'group' : undefined,
    rank,
  });
  const lifetime = new Lifetime({ a: member('a', 2), b: member('b', 1), c: member('c', 0) }, null);
  expect(lifetime.group('group')).toEqual(['b', 'a']);
  await expect(lifetime.dispose()).rejects.toThrow('component "a": stuck');
  expect(disposed).toEqual(['a', 'b']);
  expect(() => lifetime.get('c')).toThrow('has ended');
});

it('lets a test swap a component of the context', async () => {
  const world = new World();
  world.clone('hub.test/a/b');
  world.write('home/.ggman', 'far too many words');
  const context = createContext(
    { env: world.env },
    { canfile: [{ matches: () => true, spec: 'swapped:$' }] },
  );
  const [record] = await toArray(canon(context)(scan(context)));
  expect(record?.canonical).toBe('swapped:hub.test/a/b');
});
