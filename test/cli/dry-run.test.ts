// The spellings of a dry run, and the rule that no hint leads from a dry run to a real one.
import { describe, expect, it } from 'vitest';
import { allOptions, type Declaration } from '../../src/cli/arguments/declaration.js';
import { parseArguments } from '../../src/cli/arguments/parse.js';
import { DECLARATIONS } from '../support/declarations.js';
import { World } from '../support/world.js';

const withDryRun = DECLARATIONS.filter(({ options }) => options.simulate);

function complaintAbout(word: string, declaration: Declaration) {
  try {
    parseArguments([word], declaration);
    return undefined;
  } catch (error) {
    return error.message;
  }
}

/** A clone with the branch `merged`, which `ggman prune` deletes. */
function worldWithMergedBranch() {
  const world = new World();
  const clone = world.clone('hub.test/a/b');
  world.git(clone, 'branch', 'merged');
  world.git(clone, 'push', '-qu', 'origin', 'merged');
  world.git(clone, 'push', '-q', 'origin', ':merged');
  return { world, hasBranch: () => world.git(clone, 'branch', '--list', 'merged') !== '' };
}

describe('the spellings of --simulate', () => {
  it('include --dry-run, for every command that has it', () => {
    expect(withDryRun.map(({ name }) => name)).toEqual(expect.arrayContaining(['ggman prune', 'gg-clone']));
    const lacking = withDryRun.filter((each) => !parseArguments(['--dry-run'], each).has('simulate'));
    expect(lacking).toEqual([]);
  });

  it('include -n, except where the command has a -n of its own', () => {
    const lacking = withDryRun.filter((each) => !parseArguments(['-n'], each).has('simulate'));
    expect(lacking.map(({ name }) => name)).toEqual(['ggman exec']);
    expect(parseArguments(['-n'], lacking[0]).has('no-repo')).toBe(true);
  });

  it('are in the help', () => {
    expect(new World().run('ggman prune --help').out).toContain('-s, -n, --simulate, --dry-run');
  });

  it.each(['-n', '--dry-run'])('make "ggman prune %s" print the branch, and keep it', (spelling) => {
    const { world, hasBranch } = worldWithMergedBranch();
    expect(world.run(`ggman prune ${spelling}`).out).toContain('would delete merged');
    expect(hasBranch()).toBe(true);
    world.sh('ggman prune');
    expect(hasBranch()).toBe(false);
  });
});

describe('a request for a dry run', () => {
  const requests = [
    ...['-n', '-s', '--dry', '--dry-run', '--dryrun', '--dry_run', '--dry-rum', '--sim', '--simulate'],
    ...['--simualte', '--check', '--noop', '--no-act', '--pretend', '--preview', '--print', '--test'],
  ];

  it.each(DECLARATIONS)('is answered by $name with no other option than --simulate', (declaration) => {
    const allowed = 'simulate' in allOptions(declaration) ? ['--simulate'] : [];
    const suggestions = requests.flatMap((word) => {
      const complaint = complaintAbout(word, declaration) ?? '';
      return /did you mean (\S+)\?/.exec(complaint)?.[1] ?? [];
    });
    expect([...new Set(suggestions)]).toEqual(allowed);
  });

  it.each(['ggman sync --dry-run', 'ggman clone --dry-run hub.test/a/b', 'ggman save --simulate out.tgz'])(
    'stops "%s", which has none, before it does anything',
    (command) => {
      const world = new World();
      world.remote('hub.test/a/b');
      expect(world.run(command)).toMatchObject({
        code: 4,
        err: expect.stringMatching(/no dry run|--simulate/),
      });
      expect(world.sh('ls root')).toEqual([]);
      expect(world.exists('out.tgz')).toBe(false);
    },
  );

  it('before the command is told where it belongs', () => {
    const { world, hasBranch } = worldWithMergedBranch();
    expect(world.run('ggman --dry-run prune')).toMatchObject({
      code: 3,
      err: expect.stringContaining("put --simulate right after the command's name"),
    });
    expect(hasBranch()).toBe(true);
  });

  it('stays in the suggested "ggman git" command, and so do the filters', () => {
    const world = new World();
    const clone = world.clone('hub.test/a/b');
    world.clone('hub.test/other/c');
    world.git(clone, 'commit', '--allow-empty', '-m', 'not pushed');

    const { err } = world.run("ggman --for 'a/*' push --dry-run");
    const suggestion = /did you mean "(.*)"\?/.exec(err)?.[1];
    expect(suggestion).toBe("ggman --for 'a/*' git push --dry-run");
    expect(world.run(suggestion)).toMatchObject({ code: 0, err: expect.not.stringContaining('other') });
    expect(world.git(clone, 'log', '-1', '--format=%s', 'origin/main')).not.toBe('not pushed');
  });

  it('stays in the command that rm suggests for a .git folder', () => {
    const world = new World();
    const clone = world.clone('hub.test/a/b');
    const { err } = world.run(`ggman rm -n ${clone}/.git`);
    expect(world.run(err.replace(/.*run: /, '')).out).toContain('would remove');
    expect(world.exists(`${clone}/.git`)).toBe(true);
  });

  it('stays in the command that is suggested for a file of URLs', () => {
    const world = new World();
    world.write('my urls', `${world.remote('hub.test/a/b')}\n`);
    const { err } = world.run("gg-clone -n 'my urls'");
    const suggestion = err.replace(/.*run: /, '');
    expect(world.run(suggestion)).toMatchObject({ code: 0, out: expect.stringContaining('git clone') });
    expect(world.sh('ls root')).toEqual([]);
  });
});
