import { describe, expect, it } from 'vitest';
import { hasHttpBackend, startHttp } from '../support/servers.js';
import { World } from '../support/world.js';

const ID = 'hub.test/a/b';

describe.runIf(hasHttpBackend)('without git', () => {
  it('what cannot work says so and changes nothing', async () => {
    const world = new World();
    const url = (await startHttp(world)).urlOf(ID);
    world.behind(ID, url, ['ahead', 'dirty', 'in-the-way']);
    world.sh(
      'cd root; git -C ahead commit -q --allow-empty -m x; echo mine >dirty/README; echo mine >in-the-way/news',
    );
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
    ['a folder that became a file', 'git rm -qr docs; echo x >docs', ':', 'needs git'],
    ['a file that became a folder', 'git rm -q README; mkdir README; echo x >README/x', ':', 'needs git'],
    ['a locked index', 'echo x >x', 'touch .git/index.lock', 'index.lock'],
    [
      'an ignored file in the way',
      'echo x >x',
      'mkdir .git/info; echo x >.git/info/exclude; echo mine >x',
      'your own x',
    ],
  ])('a pull across %s changes nothing', async (_name, theirs, ours, message) => {
    const world = new World();
    world.behind(ID, (await startHttp(world)).urlOf(ID), ['r']);
    world.sh(`${theirs}; git add -A; git commit -qm x; git push -q`, { cwd: world.clone(ID, 'other') });
    world.sh(ours, { cwd: 'root/r' });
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
