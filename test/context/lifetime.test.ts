// The container behind the context.
import { toArray } from 'ix/asynciterable';
import { expect, it } from 'vitest';
import { createContext } from '../../src/context/context.js';
import { Lifetime } from '../../src/context/lifetime.js';
import { scan } from '../../src/placement/scan.js';
import { canon } from '../../src/tools/canon/stage.js';
import { World } from '../support/world.js';

it('makes each component once, on first use, from the parameters', () => {
  const made: string[] = [];
  function noteMade(name: string, value: number) {
    made.push(name);
    return value;
  }
  const lifetime = new Lifetime<number, { first: number; next: number; unused: number }>(
    {
      first: { make: (_components, start) => noteMade('first', start) },
      next: { make: ({ first }) => noteMade('next', first + 1) },
      unused: { make: () => noteMade('unused', 3) },
    },
    5,
  );

  expect(lifetime.get('next')).toBe(6);
  expect(lifetime.components.next).toBe(6);
  expect(lifetime.get('first')).toBe(5);
  expect(made).toEqual(['first', 'next']);
  expect(lifetime.all()).toEqual({ first: 5, next: 6, unused: 3 });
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
  function dispose(name: string) {
    disposed.push(name);
    if (name === 'a') throw new Error('stuck');
  }
  const lifetime = new Lifetime(
    {
      a: { make: () => 'a', dispose, group: 'letters', rank: 2 },
      b: { make: () => 'b', dispose, group: 'letters', rank: 1 },
      c: { make: () => 'c', dispose },
    },
    null,
  );

  expect(lifetime.group('letters')).toEqual(['b', 'a']);
  await expect(lifetime.dispose()).rejects.toThrow('component "a": stuck');
  expect(disposed).toEqual(['a', 'b']);
  expect(() => lifetime.get('c')).toThrow('has ended');
});

it('lets a test swap a component of the context', async () => {
  const world = new World();
  world.clone('hub.test/a/b');
  // Reading this CANFILE would fail.
  world.write('home/.ggman', 'far too many words');
  const canfile = [{ matches: () => true, spec: 'swapped:$' }];
  const context = createContext({ env: world.env }, { canfile });

  const [record] = await toArray(canon(context)(scan(context)));
  expect(record?.canonical).toBe('swapped:hub.test/a/b');
});
