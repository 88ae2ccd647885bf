// Which folders gg-sweep takes for empty.
import { expect, it } from 'vitest';
import { World } from '../../support/world.js';

it('does no harm to a root that is a repository', () => {
  const world = new World();
  world.init('root');
  world.sh(`
    cd root
    git submodule -q add ${world.remote('hub.test/a/b')} sub
    git commit -qm s
    git submodule -q deinit sub
    mkdir e`);

  expect(world.sh('ggman sweep')).toEqual(['$W/root/e']);
  expect(world.sh('GGROOT=remotes/hub.test/a/b.git gg-sweep remotes/hub.test/a/b.git/refs')).toEqual([]);
});

it('lists and removes only folders of folders', () => {
  const world = new World();
  world.sh(`
    mkdir -p out/e root/{a/b/c,a/d,file/e,link}
    touch root/file/f
    ln -s ../../out root/link/l
    git init -q root/r
    mkdir root/r/e
    git init -q --bare root/b.git`);

  const listed = world.sh("gg-sweep root root/r/e root/a --format '{rel}'");
  expect(listed).toEqual(['a/b/c', 'a/b', 'a/d', 'a', 'file/e']);

  world.sh('gg-sweep --delete');
  expect(world.exists('root/a')).toBe(false);
  for (const kept of ['root/file/f', 'out/e', 'root/r/e']) expect(world.exists(kept), kept).toBe(true);

  world.sh('mkdir -p other/e');
  expect(world.sh('GGROOT=other ggman sweep')).toEqual(['$W/other/e']);
});
