// Fetching and pulling on a machine without git: whatever fails must leave the clone as it was.
import { describe, expect, it } from 'vitest';
import { hasHttpBackend, startHttp } from '../support/servers.js';
import { World } from '../support/world.js';

const ID = 'hub.test/a/b';

describe.runIf(hasHttpBackend)('without git', () => {
  it('what cannot work says so and changes nothing', async () => {
    const world = new World();
    const url = (await startHttp(world)).urlOf(ID);
    world.behind(ID, url, ['ahead', 'dirty', 'in-the-way']);
    world.sh(`
      git -C root/ahead commit -q --allow-empty -m x
      echo mine >root/dirty/README
      echo mine >root/in-the-way/news`);
    const ggman = `${world.withoutGit()} ggman`;
    const heads = () => world.sh('ggman git rev-parse HEAD');
    const before = heads();
    expect(world.run(`${ggman} pull`).out).toContain('3 failed');
    expect([heads(), world.sh('cat root/dirty/README root/in-the-way/news')]).toEqual([
      before,
      ['mine', 'mine'],
    ]);
    world.git('.', 'config', '--global', 'protocol.allow', 'always');
    for (const rest of [`-e git@hub.test:a/b.git`, `${url} --depth 1`]) {
      expect(world.run(`${ggman} clone ${rest}`)).toMatchObject({
        code: 1,
        err: expect.stringContaining('needs git'),
      });
    }
  });

  it.each([
    {
      name: 'a folder that became a file',
      theirs: ['git rm -qr docs', 'echo x >docs'],
      message: 'needs git',
    },
    {
      name: 'a file that became a folder',
      theirs: ['git rm -q README', 'mkdir README', 'echo x >README/x'],
      message: 'needs git',
    },
    { name: 'a locked index', theirs: ['echo x >x'], ours: ['touch .git/index.lock'], message: 'index.lock' },
    {
      name: 'an ignored file in the way',
      theirs: ['echo x >x'],
      ours: ['mkdir .git/info', 'echo x >.git/info/exclude', 'echo mine >x'],
      message: 'your own x',
    },
  ])('a pull across $name changes nothing', async ({ theirs, ours = [], message }) => {
    const world = new World();
    world.behind(ID, (await startHttp(world)).urlOf(ID), ['r']);
    world.sh([...theirs, 'git add -A', 'git commit -qm x', 'git push -q'].join('\n'), {
      cwd: world.clone(ID, 'other'),
    });
    world.sh(ours.join('\n'), { cwd: 'root/r' });
    const state = () => world.sh('git rev-parse HEAD; git status --short; grep -r . * ', { cwd: 'root/r' });
    const before = state();
    expect([world.run(`${world.withoutGit()} ggman pull`).err, state()]).toEqual([
      expect.stringContaining(message),
      before,
    ]);
  });

  it('a transfer that breaks off leaves no ref without its objects', async () => {
    const world = new World();
    world.behind(ID, (await startHttp(world, { CUT: '1' })).urlOf(ID), ['r']);
    expect((await world.finish(`${world.withoutGit()} ggman fetch`)).code).toBe(1);
    expect(world.sh('git fsck; git rev-list --count --all', { cwd: 'root/r' })).toEqual(['1']);
  });

  it('waits for a slow server, unless told not to, and fetches tags', async () => {
    const world = new World();
    world.behind(ID, (await startHttp(world, { DELAY: '7000' })).urlOf(ID), ['r']);
    world.git(`remotes/${ID}.git`, 'tag', '-am', 'v1', 'v1');
    expect((await world.finish(`${world.withoutGit()} ggman pull --timeout 1`)).err).toContain('in 1 s');
    expect((await world.finish(`${world.withoutGit()} ggman pull`)).code).toBe(0);
    expect(world.sh('git fsck; git describe', { cwd: 'root/r' })).toEqual(['v1']);
  });
});
