// What format version 2 stored keeps opening. A build of 3007bab wrote the fixtures, for a user at /home/me.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { imitating } from '../support/imitate.js';
import { PROJECT, World } from '../support/world.js';

const fixture = (name: string) => fs.readFileSync(`${PROJECT}/test/fixtures/version-2/${name}`, 'utf8');

it('its settings hold, and its stream comes back with roots, a pinned commit and a mirror', () => {
  const world = new World();
  world.env.GGROOT = undefined;
  world.write('home/.gitconfig', world.read('home/.gitconfig') + fixture('gitconfig'));
  world.write('saved', fixture('repos.ndjson').replaceAll('/home/me', world.at('home')));
  // With these dates, the first commit gets the id that the stream has pinned.
  world.sh(`
    git init -q seed
    git init -q home/work/node_modules/left-out
    GIT_AUTHOR_DATE=2024-01-02T03:04:05Z GIT_COMMITTER_DATE=2024-01-02T03:04:05Z git -C seed commit -q --allow-empty -m pinned
    git -C seed commit -q --allow-empty -m later
    git clone -q --bare seed remotes/hub.test/a/b.git
    gg-clone <saved`);
  const fields = "jq -c '[.path, .root, .rel, .kind, .branch, .commit, .mirror, .remotes, .tags]'";
  const restored = world.sh(`gg-scan | ${fields}`);
  expect(restored).toHaveLength(3);
  expect(restored).toEqual(world.sh(`${fields} saved`));
  expect(world.sh('ggman where c/d')).toEqual(['$W/home/work/hub.test/c/d']);
});

/** For each job that was killed, what lay under the root. A name that ends in a slash is a git folder. */
const UNFINISHED: Record<string, Record<string, string | null>> = JSON.parse(fixture('unfinished.json'));
const PLACE = 'root/hub.test/a/b';

const CLONE_AT_PLACE = [`${PLACE}/.git`, `${PLACE}/README`];

// `hasArrived` says whether the killed run had already made the rename that puts the folder in its place.
it.each([
  { job: 'overwrite', hasArrived: false, left: [`${PLACE}/.git`] },
  { job: 'fill', hasArrived: true, left: CLONE_AT_PLACE },
  { job: 'move', hasArrived: true, left: CLONE_AT_PLACE },
  { job: 'copy', hasArrived: true, left: CLONE_AT_PLACE },
  { job: 'copy', hasArrived: false, left: [...CLONE_AT_PLACE, 'root/old/.git', 'root/old/README'] },
  { job: 'removal', hasArrived: true, left: [] },
])('its unfinished $job is finished or undone (arrived: $hasArrived)', ({ job, hasArrived, left }) => {
  const world = new World();
  const files = Object.entries(UNFINISHED[job] ?? {});
  expect(files).not.toEqual([]);
  for (const [path, text] of files) {
    if (text === null) world.init(path.replace('/.git/', ''));
    else world.write(path, text.replaceAll('/home/me', world.dir));
  }
  // A journal knows the folder that it was to put in place by its inode and birth.
  for (const [path] of files.filter(([name]) => hasArrived && name.endsWith('journal.json'))) {
    const { goal } = JSON.parse(world.read(path));
    const { ino, birthtimeMs } = fs.statSync(goal.path);
    world.write(path, world.read(path).replace(goal.identity, `${ino} ${birthtimeMs}`));
  }
  world.write('out/.git', 'gitdir: gone\n');

  const env = imitating({ host: 'laptop', pidSpace: 'pid:[4026531836]' });
  // No scan looks inside a clone.
  const command = job === 'fill' ? 'ggman clone --force hub.test/a/b' : 'ggman relocate';
  expect(world.run(command, { env })).toMatchObject({ code: 0 });
  const listing = "find root '(' -name .git -o -name '.ggman-*' ')' -prune -print -o -type f -print | sort";
  expect(world.sh(listing)).toEqual(left);
  expect(world.read('out/.git')).toContain(job === 'move' ? `${PLACE}/.git/worktrees/out` : 'gone');
});
