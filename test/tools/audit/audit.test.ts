// The report and the verdict of `ggman audit`. Which losses it finds is tested in test/unsaved.
import { describe, expect, it } from 'vitest';
import { worldWith } from '../../support/fleet-of-cases.js';
import type { World } from '../../support/world.js';

const oneLine = (text: string) => text.replace(/\s+/g, ' ');
const commandsIn = (report: string) => [...report.matchAll(/→ (git .*)/g)].map(([, command]) => command);

/** An environment with an ssh that connects nowhere: it runs `before`, and then the command on this machine. */
function fakeSsh(world: World, before = '') {
  const script = `#!/bin/sh
    [ "$1" = -G ] && exit 1
    ${before}
    for command; do :; done
    exec sh -c "$command"`;
  world.sh('git config --global protocol.ssh.allow always');
  return { GIT_SSH_COMMAND: world.write('fake-ssh', script, 0o755), GIT_SSH_VARIANT: 'ssh' };
}

describe('the report', () => {
  it('has each loss with its fix in 80 columns, and what is in no repository', () => {
    const longName = `${'long-'.repeat(20)}x`;
    const world = worldWith(`
      git switch -qc ${longName}
      save f
      ignore .env
      touch .env new
      mkdir -p ../thesis/a ../empty/b ../group
      touch ../thesis/a/main.tex ../group/notes.txt
      git clone -q $U ../group/clean`);

    const { code, out, lines } = world.run('ggman audit', { cwd: 'root/r' });
    expect(code).toBe(1);
    expect(out).toMatch(/^r\n {2}changes .*1 untracked.*\n +→ commit.*\n {2}branch /);
    expect(out).toContain(`→ git push origin ${longName}\n`);
    expect(out).toMatch(/group\/notes.txt\n {2}thesis\/\n.*\.env.*ggman save/s);
    expect(out).toContain('under $W/root\nNot clear: 1 with unsaved work (1 changes, 1 branch)');
    expect(out).not.toContain('empty');
    expect(lines.filter((line) => line.length > 80 && !line.includes('long-'))).toEqual([]);

    expect(world.records('ggman audit --json').map(({ rel, status }) => [rel, status.unsaved])).toEqual([
      ['group/clean', false],
      ['r', true],
      ['group/notes.txt', true],
      ['thesis', true],
    ]);
    expect(world.run('ggman --path root/group audit')).toMatchObject({
      code: 0,
      out: expect.stringContaining('All clear'),
    });
  });

  it('folds build output, and names all else that git does not track', () => {
    const world = worldWith(`
      ignore __pycache__ node_modules results '*.log' .DS_Store .env
      mkdir -p m{1..30}/__pycache__ node_modules results .git/git-crypt
      touch m{1..30}/{__pycache__/a,run.log} {node_modules,results,.git/git-crypt}/a
      touch .DS_Store .git/{NOTES,.DS_Store,info/todo}
      git worktree add -q --detach $W/away
      touch $W/away/.env`);
    const { code, lines } = world.run('ggman audit');
    expect(code).toBe(0);
    expect(oneLine(lines.slice(2).join(' '))).toBe(
      ' $W/away/.env, 30 × *.log (such as m1/run.log), .git/NOTES, .git/info/todo, results/, .git/git-crypt/' +
        ' 31 paths of well-known build output; --json lists all Checked 1 repository under $W/root' +
        ' All clear: deleting this repository would lose no work.',
    );
  });

  it('warns where you stand in a clone that it did not check', () => {
    const world = worldWith(`
      git clone -q $U $W/away
      touch $W/away/new`);
    expect(world.run('ggman audit', { cwd: 'away' })).toMatchObject({
      code: 0,
      out: expect.stringContaining('you are in $W/away'),
    });
    expect(world.run('ggman audit', { cwd: 'root/r/docs' }).out).not.toContain('you are in');
  });

  it('suggests a save of the repositories that it has checked', () => {
    const world = worldWith(`
      git clone -q $U $W/away
      git -C $W/away notes add -m idea`);
    const { out } = world.run('ggman --here audit', { cwd: 'away' });
    expect(out).toContain('→ keep them with "ggman save FILE --here"');
    expect(out).toContain('without pushing, run "ggman save FILE --here"');
  });

  it('is what the quick view points to', () => {
    expect(worldWith(':').sh('ggman --unsaved status').at(-1)).toContain('"ggman audit"');
  });
});

describe('a suggested command', () => {
  it('works from any folder, whatever the clone and the branch are called', () => {
    const world = worldWith(`
      git switch -qc 'fix(api);touch\${IFS}oops'
      save f
      mv $W/root/r "$W/root/it's here"`);
    // The world's own path is restored, since no variable is expanded between quotes.
    const [command] = commandsIn(world.run('ggman audit').out.replaceAll('$W', world.dir));
    world.sh(command);
    expect(world.run('ggman audit').code).toBe(0);
    expect(world.sh('find . -name oops')).toEqual([]);
  });

  it('comes with the reason for a new branch name', () => {
    const world = worldWith(`
      git push -q origin main:fix/other
      git switch -qc fix
      save f`);
    expect(world.run('ggman audit').out).toMatch(/:refs\/heads\/fix-saved-\w+\n +a new name, since origin/);
  });

  it('works for a bare repository under safe.bareRepository=explicit', () => {
    const world = worldWith(`
      git config --global safe.bareRepository explicit
      reclone --bare
      git branch idea $(git commit-tree -m idea -p main 'main^{tree}')`);
    const commands = commandsIn(world.run('ggman audit').out);
    expect(commands).toEqual(['git -C $W/root/r --git-dir=. push origin idea']);
    world.sh(commands[0]);
    expect(world.run('ggman audit').code).toBe(0);
  });
});

describe('the verdict', () => {
  it.each([
    {
      obstacle: 'an excluded clone',
      setUp: `
        git config --global ggman.exclude old
        git init -q ../old
        touch ../old/f`,
    },
    {
      obstacle: "another system's checkout",
      setUp: `
        mkdir -p ../p/.svn
        touch ../p/.svn/wc.db`,
    },
    { obstacle: 'a damaged repository', setUp: 'echo x >.git/index' },
    {
      obstacle: 'the clone of a worktree',
      setUp: `
        echo x >README
        git stash -q
        cd ..
        mv r $W/main
        git -C $W/main worktree add -q --detach $W/root/r`,
    },
    {
      obstacle: 'a root that is not there',
      setUp: `
        git config --global --add ggman.root $W/root
        git config --global --add ggman.root $W/unplugged`,
      env: { GGROOT: undefined },
    },
    { obstacle: 'nothing at all', setUp: 'rm -rf $W/root/r' },
  ])('is no all-clear with $obstacle', ({ setUp, env }) => {
    expect(worldWith(setUp).run('ggman audit', { env })).toMatchObject({
      code: 1,
      out: expect.not.stringContaining('All clear'),
    });
  });

  it('takes no folder on the same disk for a second copy, though rm does', () => {
    const world = worldWith('git remote set-url origin $R');
    expect(oneLine(world.run('ggman audit').out)).toContain('origin is a folder on the same disk');
    expect(world.run('ggman rm --simulate $W/root/r').code).toBe(0);
  });

  it.each(['localhost', '127.0.0.1'])('takes no remote on %s for a second copy', (host) => {
    const world = worldWith(`git remote set-url origin ssh://${host}$R`);
    const { code, out } = world.run('ggman audit', { env: fakeSsh(world) });
    expect(code).toBe(1);
    expect(oneLine(out)).toContain(`origin is on this machine (${host})`);
  });

  it('warns where the only remote is a port of this machine, which may be a tunnel', () => {
    const world = worldWith('git remote set-url origin ssh://localhost:2222$R');
    expect(world.run('ggman audit', { env: fakeSsh(world) })).toMatchObject({
      code: 0,
      out: expect.stringContaining('Warning: in r, origin is on localhost:2222'),
    });
  });

  it('is an all-clear although a remote that answers has a banner', () => {
    const world = worldWith('git remote set-url origin ssh://server.invalid$R');
    const env = fakeSsh(world, 'echo "warning: this server moves on Friday" >&2');
    expect(world.run('ggman audit', { env })).toMatchObject({
      code: 0,
      err: expect.stringContaining('moves on Friday'),
    });
  });

  it.each(['', '--offline'])(
    'is an all-clear for an untouched clone of a pushed clone: audit %s',
    (option) => {
      const world = worldWith('git clone -q . ../copy');
      expect(world.run(`ggman audit ${option}`).code).toBe(0);
      world.sh(
        'git -C root/copy commit -q --allow-empty -m mine; git -C root/copy push -q origin main:from-copy',
      );
      expect(world.run(`ggman --path root/copy audit ${option}`).code).toBe(1);
    },
  );

  it('is an all-clear with an ignored bare repository under safe.bareRepository=explicit', () => {
    const world = worldWith(`
      git config --global safe.bareRepository explicit
      enter_swiftpm_checkout`);
    expect(world.run('ggman audit')).toMatchObject({ code: 0, out: expect.stringContaining('All clear') });
  });
});

describe('with worktrees listed too', () => {
  const TWO_WORKTREES = `
    git worktree add -q $W/root/beside
    git worktree add -q $W/outside
    touch $W/root/beside/new
    save f`;

  it.each(['ggman audit', 'ggman --worktrees audit'])('%s reports each loss once', (command) => {
    const world = worldWith(TWO_WORKTREES);
    const { out } = world.run(command, { env: world.wrappedGit('echo "$*" >>$W/asked') });
    expect(out.match(/uncommitted|unpushed/g)).toEqual(['unpushed', 'uncommitted']);
    expect(out).toContain('Checked 1 repository under $W/root\nNot clear: 1 with unsaved work');
    expect(world.read('asked').match(/ls-remote/g)).toHaveLength(1);
  });

  it('reports a repository outside the roots once, under the first of its worktrees', () => {
    const world = worldWith(`
      save f
      cd ..
      mv r $W/main
      git -C $W/main worktree add -q --detach $W/root/a
      git -C $W/main worktree add -q --detach $W/root/b`);
    expect(world.run('ggman audit').out.match(/^\w$|unpushed commits on \w+/gm)).toEqual([
      'a',
      'unpushed commits on main',
    ]);
  });
});

it('reports a nested clone once, also where it is listed too', () => {
  const world = worldWith(`
    ignore libs
    git clone -q $U libs/dep
    touch libs/dep/new`);
  const { code, out } = world.run('ggman --nested audit');
  expect(code).toBe(1);
  expect(out.match(/.*uncommitted/g)).toEqual(['  nested      in libs/dep: uncommitted']);
});

it('fetches nothing for a current clone', () => {
  const world = worldWith(`
    git tag old
    push_feature
    save g
    git push -q`);
  expect(world.run('ggman audit', { env: world.wrappedGit('echo "$*" >>$W/asked') }).code).toBe(0);
  expect(world.read('asked')).not.toContain(' fetch ');
});
