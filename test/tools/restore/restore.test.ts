import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import type { MemberToWrite } from '../../../src/archive/write.js';
import { ArchiveWriter } from '../../../src/archive/write.js';
import { fingerprint, NEW, results, SHORTHANDS, statesIn } from '../../support/save-and-restore.js';
import { until, World } from '../../support/world.js';

/** Clones with a commit and a file of their own, saved in a.tgz. */
function savedWorld(...names: string[]) {
  const world = new World();
  for (const name of names)
    world.sh(
      `${SHORTHANDS} save f; git mv docs/guide.md moved; echo only-in-${name} >idea; head -c 200000 /dev/urandom >noise`,
      {
        cwd: world.clone(`hub.test/a/${name}`, `root/${name}`),
      },
    );
  world.sh('gg-scan | gg-save a.tgz');
  return world;
}

it('leaves a taken place alone, and calls it present only with the saved work', () => {
  const changes = {
    ahead: 'git add idea; git commit -qm more; touch other',
    edited: 'echo x >idea',
    reset: 'git reset -q --soft @{u}',
    unstaged: 'git reset -q',
    emptied: 'rm -rf .git *; touch .DS_Store',
  };
  const world = savedWorld(...Object.keys(changes));
  for (const [name, change] of Object.entries(changes)) world.sh(change, { cwd: `root/${name}` });
  const expected = {
    ahead: 'present',
    edited: 'failed',
    reset: 'failed',
    unstaged: 'failed',
    emptied: 'restored',
  };
  const before = fingerprint(world, 'root');
  expect(results(world, 'gg-restore --simulate a.tgz')).toEqual(expected);
  expect(fingerprint(world, 'root')).toEqual(before);

  const taken = fingerprint(world, 'root/ahead root/edited root/reset');
  expect(results(world, 'gg-restore a.tgz')).toEqual(expected);
  expect(fingerprint(world, 'root/ahead root/edited root/reset')).toEqual(taken);
  expect(world.read('root/emptied/idea')).toBe('only-in-emptied\n');
  expect(world.run('ggman restore a.tgz edited')).toMatchObject({
    code: 1,
    err: expect.stringContaining('lacks the saved idea'),
  });
  expect(world.run('ggman restore a.tgz nothing-like-it')).toMatchObject({ code: 6 });
});

it('names what is wrong with an archive, and restores only what is whole in it', () => {
  const world = savedWorld('one', 'two');
  const archive = fs.readFileSync(world.at('a.tgz'));
  const tar = gunzipSync(archive).toString('latin1');
  const edited = (from: string, to: string) => gzipSync(Buffer.from(tar.replace(from, to), 'latin1'));
  const flipped = Buffer.from(archive);
  flipped.writeUInt8(archive.readUInt8(300_000) ^ 1, 300_000);
  const first = tar.indexOf('only-in-one') < tar.indexOf('only-in-two') ? 'one' : 'two';
  const cases: [Uint8Array | string, RegExp, string[]][] = [
    [archive.subarray(0, 300_000), /is cut short/, [first]],
    [archive.subarray(0, -4), /is cut short/, ['one', 'two']],
    [flipped, /damaged/, [first]],
    [edited('only-in-one', 'only-in-eno'), /one: its part of the archive is damaged/, ['two']],
    [edited('"version":1', '"version":2'), /format version 2.*upgrade ggman/, []],
    ['just some text', /is no archive of "ggman save"/, []],
    [gzipSync('just some text'), /is no archive of "ggman save"/, []],
    ['', /is cut short/, []],
  ];
  for (const [input, message, whole] of cases) {
    const { code, err } = world.run(`rm -rf new; mkdir new; ${NEW} ggman restore -`, { input });
    expect([code, err, world.sh('ls -A new')]).toEqual([1, expect.stringMatching(message), whole]);
  }
  expect(world.run('ggman restore nowhere.tgz').err).toMatch(/cannot read nowhere.tgz: no such file/);
});

it('refuses a member, a symlink or a place that leads out of the roots', async () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/r');
  world.sh('mkdir victim; ln -s ../victim root/out');
  const member = (path: string, type: MemberToWrite['type'], target?: string): MemberToWrite => ({
    path,
    type,
    target,
    mode: 0o755,
    mtime: 0,
    size: 0,
    content: Buffer.of(),
  });
  const items: Record<string, MemberToWrite[]> = {
    '/old/dots': [member('/old/dots/../../victim/f', 'file')],
    '/old/other': [member(world.at('victim/f'), 'file')],
    '/old/link': [member('/old/link/l', 'symlink', world.at('victim')), member('/old/link/l/f', 'file')],
    '/old/twice': [member('/old/twice/l', 'symlink', world.at('victim/f')), member('/old/twice/l', 'file')],
    '/old/out/f': [member('/old/out/f', 'file')],
    '/old/r/.git/hooks/pre-push': [member('/old/r/.git/hooks/pre-push', 'file')],
  };
  const header = { format: 'ggman-archive', version: 1, created: '', home: '/', roots: ['/old'] } as const;
  const writer = await ArchiveWriter.open(async (chunk) => fs.appendFileSync(world.at('a.tgz'), chunk), {
    ...header,
    roots: [...header.roots],
  });
  for (const [path, entries] of Object.entries(items))
    await writer.add({
      manifest: { trees: [{ path, record: { kind: 'stray' } }], stores: [], checkouts: [] },
      entries,
      samples: [],
      confirm() {},
    });
  await writer.finish([]);

  const before = fingerprint(world, 'victim root/r');
  const messages = world.records('gg-restore a.tgz').map(({ error }) => error.message);
  expect(messages).toEqual(Object.keys(items).map(() => expect.stringContaining('is refused')));
  expect(fingerprint(world, 'victim root/r')).toEqual(before);
  expect(world.sh('ls -A root')).toEqual(['out', 'r']);
});

it('fails where the history under the work was rewritten, and its advice gets the files out', () => {
  const world = savedWorld('kept', 'rewritten');
  world.sh(
    'cd remotes/hub.test/a/rewritten.git; git update-ref refs/heads/main $(git commit-tree -m new main^{tree}); git gc -q --prune=now',
  );
  const { code, err } = world.run(`${NEW} ggman restore a.tgz`);
  expect([code, world.sh('ls -A new')]).toEqual([1, ['kept']]);
  const advice = /rewritten: the history of origin has been rewritten.* run: (tar .*)/.exec(err)?.[1];
  expect(world.sh(`${advice}; cat [12]/files$W/root/*/idea`)).toEqual(['only-in-rewritten']);
});

it('maps several roots, brings what lay outside under the first, and runs nothing from the archive', () => {
  const world = new World();
  for (const folder of ['root/same', 'second/same', 'far/linked', 'far/named'])
    world.clone('hub.test/a/b', folder);
  world.sh(`ln -s $W/far/linked root/linked; cd root/same; git worktree add -q $W/home/tree; echo x >$W/home/tree/idea
    printf '#!/bin/sh\\ntouch $W/ran\\n' >.git/hooks/run; chmod +x .git/hooks/run; echo '* filter=f' >.git/info/attributes
    for hook in post-checkout post-index-change reference-transaction; do cp .git/hooks/run .git/hooks/$hook; done
    git config filter.f.smudge 'touch $W/ran; cat'; git config core.fsmonitor 'touch $W/ran'`);
  world.sh('export GGROOT=$W/root:$W/second; (gg-scan; gg-scan far/named) | gg-save a.tgz; test ! -e ran');
  const places = (roots: string) => world.sh(`GGROOT=${roots} gg-restore a.tgz --format '{path}' | sort`);
  expect(places('$W/a:$W/b')).toEqual(
    ['a/linked', 'a/outside$W/far/named', 'a/outside/tree', 'a/same', 'b/same']
      .map((path) => `$W/${path}`)
      .sort(),
  );
  expect(places('$W/one').filter((path) => path.endsWith('/same'))).toEqual([
    expect.stringContaining('/outside'),
    '$W/one/same',
  ]);
  expect(world.exists('ran')).toBe(false);
  expect(
    world.sh(
      'cd a/outside/tree; cat idea; git rev-parse --git-common-dir; cat $W/a/same/.git/worktrees/tree/gitdir',
    ),
  ).toEqual(['x', '$W/a/same/.git', '$W/a/outside/tree/.git']);
});

it('brings back a root that is a repository, and of dotfiles only what is tracked', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/in/r');
  world.sh(`cd root; git init -q; echo x >notes; git init -q --bare dot.git; cd dot.git; git config core.bare false; git config core.worktree $HOME
    cd; echo x >.profile; echo y >private; git --git-dir $W/root/dot.git add .profile; cd $W; ggman save a.tgz; ${NEW} ggman restore a.tgz`);
  expect(
    world.sh('cat new/notes new/in/r/README; ls -A new/outside/home; git -C new/dot.git status -s'),
  ).toEqual(['x', 'one', '.profile', 'A  .profile']);
});

it('leaves no half clone after a signal, a kill or a failed write, and a second run finishes', async () => {
  const world = savedWorld('r');
  const env = world.wrappedGit('case "$*" in *checkout-index*) touch $W/busy; sleep 60;; esac');
  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    const running = world.start(`${NEW} exec ggman restore a.tgz`, { env });
    await until(() => world.exists('busy'), 'the checkout');
    running.child.kill(signal);
    await running.ended;
    expect(world.sh(`rm busy; mkdir -p new; ls ${signal === 'SIGINT' ? '-A' : ''} new`)).toEqual([]);
  }
  const full = world.run(`trap "" XFSZ; ulimit -f 100; ${NEW} ggman restore a.tgz`);
  expect(full).toMatchObject({ code: 1, err: expect.stringContaining('r: cannot write it: file too large') });
  expect(world.sh(`ls -A new; ${NEW} ggman restore a.tgz >/dev/null; ls -A new`)).toEqual(['r']);
  expect(statesIn(world, 'new', ['r'])).toEqual(statesIn(world, 'root', ['r']));
});

it("brings back a clone that has another's worktree in it, whichever is saved first", () => {
  const world = new World();
  for (const name of ['lib', 'app']) world.clone('hub.test/a/b', `root/${name}`);
  world.sh(
    'git -C root/lib worktree add -q ../app/vendor/lib; echo x | tee root/app/idea >root/app/vendor/lib/idea',
  );
  const folders = ['app', 'app/vendor/lib', 'lib'];
  for (const order of ['lib app', 'app lib']) {
    world.sh(`rm -rf new; printf 'root/%s\\n' ${order} | gg-save - | ${NEW} gg-restore -`);
    expect(statesIn(world, 'new', folders), order).toEqual(statesIn(world, 'root', folders));
  }
});
