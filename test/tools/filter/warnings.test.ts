// A mistyped filter chooses too little or too much. Standard error must say so, with a hint that works.
import { describe, expect, it } from 'vitest';
import { lines, World } from '../../support/world.js';

/** `archive/old name` is a clone of a/b with the tag `work`. The clone of a/c is in its usual folder. */
function twoClones() {
  const world = new World();
  const archived = world.clone('hub.test/a/b', 'root/archive/old name');
  world.git(archived, 'config', 'ggman.tag', 'work');
  world.clone('hub.test/a/c');
  return world;
}

describe('a filter that seems mistyped', () => {
  it.each([
    { command: 'ggman --tag wrok ls', warning: /nothing was chosen.*"wrok".*in use: work/ },
    { command: 'gg-scan | gg-filter --on-branch mian', warning: /nothing was chosen.*branch "mian"/ },
    { command: 'ggman --tag work --for a/c ls', warning: /that the other filters leave matches "a\/c"/ },
    { command: 'ggman --for archive ls', warning: /the whole name, such as 'archive\/old name'/ },
    { command: 'ggman --path home ls', warning: /lies in or around "home"/ },
    { command: 'ggman --not a ls', warning: /--not "a" rules out every/ },
    {
      command: "ggman --not 'old name' ls",
      warning: /leaves in archive\/old name.*--not '.W\/root\/archive\/old name'/,
    },
    { command: 'gg-scan | gg-filter --not root/archive', warning: /leaves in archive\/old name/ },
    { command: 'ggman --for a/c --for a/qq ls', warning: /^ggman: no repository matches "a\/qq"$/ },
    { command: 'ggman --for a/c --for a/qq ls --exit-code', warning: /no repository matches "a\/qq"/ },
    { command: 'gg-scan | gg-filter qq a/c qqq', warning: /no repository matches "qq" or "qqq"$/ },
    { command: 'ggman --for a/c --path home ls', warning: /no repository lies in or around "home"/ },
    { command: 'ggman --for a/b --for a/c --tag work ls', warning: /other filters leave matches "a\/c"$/ },
    { command: 'ggman --for qq --for qqq --for qqqq --for last ls', warning: /nothing was chosen.*"last"/ },
    { command: 'ggman --not a/qq ls', warning: /--not "a\/qq" matches no repository/ },
    { command: 'ggman --for a/c --for https://me:secret@x.test/y ls', warning: /"https:\/\/x.test\/y"/ },
  ])('gets one warning: $command', ({ command, warning }) => {
    const { code, err } = twoClones().run(`set -o pipefail; ${command}`);
    expect(lines(err)).toEqual([expect.stringMatching(warning)]);
    expect(code).toBe(0);
  });

  it.each([
    { command: 'ggman --dirty ls', listed: [] },
    { command: 'ggman --for qq ls --exit-code', listed: [] },
    { command: "ggman --not 'root/archive/old name' ls -l", listed: ['hub.test/a/c'] },
    { command: 'ggman --for a/c --not a/b ls -l', listed: ['hub.test/a/c'] },
    { command: 'ggman --for a/c --for hub.test/a/c ls -l', listed: ['hub.test/a/c'] },
  ])('gets none where the result is the answer: $command', ({ command, listed }) => {
    expect(twoClones().run(command)).toMatchObject({ lines: listed, err: '' });
  });
});

describe('a hint can be followed', () => {
  it.each([
    { name: '--for', run: (pattern: string) => `ggman --for ${pattern} ls` },
    { name: 'gg-filter', run: (pattern: string) => `gg-scan | gg-filter ${pattern} --format '{path}'` },
    { name: 'ggcd', run: (pattern: string) => `eval "$(ggman shellrc)"; ggcd ${pattern}` },
  ])('for a folder that was given to $name', ({ run }) => {
    const world = twoClones();
    const { err } = world.run(run('archive'));
    const suggested = /such as (.*)/.exec(err)?.[1];
    expect(world.run(run(suggested))).toMatchObject({ lines: ['$W/root/archive/old name'], err: '' });
  });

  it('for a folder that --not leaves in', () => {
    const world = twoClones();
    const { err } = world.run('ggman --not archive ls');
    const suggested = /use (--not .*)/.exec(err)?.[1].replace('$W', world.dir);
    expect(world.run(`ggman ${suggested} ls -l`)).toMatchObject({ lines: ['hub.test/a/c'], err: '' });
  });
});
