import { describe, expect, it } from 'vitest';
import { Config } from '../../src/git/disk/config.js';
import { resolveAliases } from '../../src/remote/user-command.js';

describe('an alias', () => {
  it.each([
    { name: 'alias.NAME', settings: ['alias.up=pull -q'], typed: 'UP', subcommand: 'pull' },
    {
      name: 'alias.NAME.command',
      settings: ['alias.hämta.command=fetch'],
      typed: 'hämta',
      subcommand: 'fetch',
    },
    {
      name: 'alias.NAME.command in another case',
      settings: ['alias.Up.command=pull'],
      typed: 'up',
      subcommand: 'up',
    },
    {
      name: 'the last of both forms',
      settings: ['alias.up.command=log', 'alias.up=pull'],
      typed: 'up',
      subcommand: 'pull',
    },
    {
      name: 'another alias',
      settings: ['alias.a.command=b', 'alias.b=push'],
      typed: 'a',
      subcommand: 'push',
    },
    { name: 'a name that git has', settings: ['alias.pull.command=log'], typed: 'pull', subcommand: 'pull' },
  ])('is resolved as git does: $name', ({ settings, typed, subcommand }) => {
    expect(resolveAliases([typed], Config.ofSettings(settings)).subcommand).toBe(subcommand);
  });
});
