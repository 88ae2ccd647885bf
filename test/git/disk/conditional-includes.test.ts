// Our prediction of `includeIf "worktree:"`, and what we say of a condition that we do not know.
import { expect, it } from 'vitest';
import { includesOnlyIn } from '../../../src/git/disk/conditional-includes.js';
import { Config } from '../../../src/git/disk/config.js';
import { parseConfig } from '../../../src/git/disk/config-syntax.js';
import { isGitAtLeast } from '../../support/git-features.js';
import { lines, World } from '../../support/world.js';

const PATTERNS = [
  '~/Work/',
  '~/work/',
  '~/Work/app',
  '~/Work/app/',
  '~/Work/app/**',
  '~/Work/app/.git',
  '~/Work/*',
  '~/*',
  '~/link/',
  './Work/',
  'Work/',
  'app',
  'app/',
  'a?p',
  '**/Work/**',
  '/**',
];

it.runIf(isGitAtLeast(2, 56))('judges worktree: and worktree/i: as git does', () => {
  const world = new World();
  world.init('home/Work/app');
  world.sh('ln -s Work home/link');

  const conditions = PATTERNS.flatMap((pattern) => [`worktree:${pattern}`, `worktree/i:${pattern}`]);
  let text = '';
  for (const [number, condition] of conditions.entries()) {
    world.write(`home/include-${number}`, `[met]\ncondition = "${condition}"\n`);
    text += `[includeIf "${condition}"]\npath = include-${number}\n`;
  }
  const configFile = world.write('home/.gitconfig', text);

  const listed = new Config(parseConfig(text, configFile));
  const ours = includesOnlyIn({ workTree: world.at('home/link/app') }, {}, listed, world.at('home'));
  const gits = lines(world.git('home/link/app', 'config', '--get-all', 'met.condition'));
  expect(ours.map(({ condition }) => condition)).toEqual(gits);
  expect(gits).toContain('worktree:~/Work/');
});

it('relocate names a condition that it cannot judge, but not onbranch:', () => {
  const world = new World();
  world.clone('hub.test/a/b', 'root/misplaced');
  world.sh(`git config -f more user.email me@work.invalid
    git config --global includeIf.novelty:x.path $W/more
    git config --global includeIf.onbranch:main.path $W/more`);
  const { err } = world.run('ggman relocate');
  expect(err).toContain('includeIf "novelty:x" may apply differently');
  expect(err).not.toContain('onbranch');
});
