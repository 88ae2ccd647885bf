// The shell functions and the completion, in real shells.
import { describe, expect, it } from 'vitest';
import { BESIDE, CLONE, INSIDE, OUTSIDE, worldWithWorktrees } from '../support/worktrees.js';
import { hasProgram, World } from '../support/world.js';

const VENUS = '$W/root/old name';
const PLUTO = '$W/root/hub.test/hello/pluto';

/** A clone of venus in a folder with a space, a remote pluto, and editors that only print their arguments. */
function spacedWorld() {
  const world = new World();
  world.clone('hub.test/hello/venus', 'root/old name');
  world.remote('hub.test/hello/pluto');
  for (const editor of ['code', 'cursor']) {
    world.write(`fake/${editor}`, `#!/bin/sh\necho "${editor} [$*]"\n`, 0o755);
  }
  world.env.PATH = `${world.at('fake')}:${world.env.PATH}`;
  return world;
}

interface Step {
  command: string;
  prints: string[];
}

/** Runs the steps in one shell that has the functions, and checks what they print. */
function expectSteps(world: World, shell: string, steps: Step[]) {
  const setUp = shell === 'fish' ? 'ggman shellrc fish | source' : 'eval "$(ggman shellrc)"';
  const script = world.write('script', [setUp, ...steps.map(({ command }) => command), ''].join('\n'));
  expect(world.run(`${shell} ${script}`).lines).toEqual(steps.flatMap(({ prints }) => prints));
}

describe.each(['bash', 'dash', 'zsh', 'fish'])('in %s', (shell) => {
  const test = it.runIf(hasProgram(shell));

  test('ggcd works with spaces, and a failure leaves the shell open and in its folder', () => {
    expectSteps(spacedWorld(), shell, [
      { command: 'ggcd vnus', prints: [VENUS] },
      { command: 'pwd', prints: [VENUS] },
      { command: 'ggcd qqq || echo no', prints: ['no'] },
      { command: 'ggclone hub.test/no/such || echo no', prints: ['no'] },
      { command: 'ggdo || echo no', prints: ['no'] },
      { command: 'pwd', prints: [VENUS] },
    ]);
  });

  test('the functions hand the path to other programs', () => {
    expectSteps(spacedWorld(), shell, [
      { command: 'ggcode venus -n', prints: [VENUS, `code [-n ${VENUS}]`] },
      { command: 'ggcursor venus', prints: [VENUS, `cursor [${VENUS}]`] },
      { command: 'gg venus ls -d', prints: [VENUS, VENUS] },
      // The subject is there, and the patch is not.
      { command: 'ggshow venus | grep -c -e first -e ^diff', prints: ['1'] },
    ]);
  });

  test('ggclone clones only what is not there yet', () => {
    expectSteps(spacedWorld(), shell, [
      { command: 'ggclone hub.test/hello/pluto', prints: [PLUTO] },
      { command: 'pwd', prints: [PLUTO] },
      { command: 'ggclone https://hub.test/hello/venus', prints: [VENUS] },
      { command: 'ggclone hello/pluto', prints: [PLUTO] },
      { command: 'ggclone venus', prints: [VENUS] },
      { command: 'ggclone hub.test/hello/pluto -t "$W/a b" >/dev/null', prints: [] },
      { command: 'pwd', prints: ['$W/a b'] },
    ]);
  });

  test('the functions reach worktrees, and mean only the clone where ggman.worktrees is set', () => {
    expectSteps(worldWithWorktrees(), shell, [
      { command: 'ggcd agent', prints: [OUTSIDE] },
      { command: 'pwd', prints: [OUTSIDE] },
      { command: 'git config --global ggman.worktrees true', prints: [] },
      { command: 'ggshow server | grep -c first', prints: ['1'] },
      { command: 'ggclone hub.test/acme/server', prints: [CLONE] },
    ]);
  });

  test("another program's gg stays", () => {
    const world = spacedWorld();
    world.write('fake/gg', '#!/bin/sh\necho theirs\n', 0o755);
    expectSteps(world, shell, [{ command: 'gg', prints: ['theirs'] }]);
  });
});

it('ggcd goes by remotes, whole names, worktrees and folders', () => {
  const world = worldWithWorktrees();
  world.clone('hub.test/other/web', 'root/z/site');
  world.clone('hub.test/z/site', 'root/mirror');
  world.sh(`git -C ${CLONE} worktree add -q -b client $W/cache/api-next`);
  const cases = [
    { why: 'a clone wins the tie with its worktrees', pattern: 'server', goesTo: CLONE },
    { why: 'a clone wins the tie with a branch', pattern: 'client', goesTo: '$W/root/work/web' },
    { why: 'the whole name', pattern: 'work/web', goesTo: '$W/root/work/web' },
    { why: 'the whole name wins the tie with a remote', pattern: 'z/site', goesTo: '$W/root/z/site' },
    { why: "a worktree's folder", pattern: 'task-7', goesTo: OUTSIDE },
    { why: "a worktree's branch", pattern: 'fix/login', goesTo: INSIDE },
    { why: 'a fuzzy part of that', pattern: 'lgn', goesTo: INSIDE },
    { why: 'a repository and its worktree', pattern: 'server/side', goesTo: BESIDE },
    { why: "a folder's own name beats a worktree that only starts so", pattern: 'api', goesTo: CLONE },
    { why: "a remote beats a folder's own name", pattern: 'web', goesTo: '$W/root/z/site' },
    { why: 'a path', pattern: 'root/work/a-side', goesTo: BESIDE },
  ];
  for (const { why, pattern, goesTo } of cases) {
    const result = world.run(`eval "$(ggman shellrc)"; ggcd ${pattern}`);
    expect(result, why).toMatchObject({ lines: [goesTo], err: '', code: 0 });
  }
});

const COMPLETIONS = [
  { typed: 'ggman reloc', completed: 'ggman relocate' },
  { typed: 'ggman ls --rela', completed: 'ggman ls --relative' },
  { typed: 'ggman --for ven', completed: 'ggman --for venus' },
  { typed: 'ggman ls --for=hello/v', completed: 'ggman ls --for=hello/venus' },
  { typed: 'ggman for venus tag rem', completed: 'ggman for venus tag remove' },
  { typed: 'ggman --tag wo', completed: 'ggman --tag work' },
  { typed: 'ggman -i seed/REA', completed: 'ggman -i seed/README' },
  { typed: 'ggcd my', completed: 'ggcd my\\ notes' },
  { typed: 'gg-exec --keep', completed: 'gg-exec --keep-order' },
];

// Each set-up loads the completion, and has Ctrl-T write the command line to the file `lines` and clear it.
const CTRL_T = '\u0014';
const BASH_SET_UP = `
  eval "$(ggman completion bash)"
  bind -x '"\\C-t": echo "$READLINE_LINE" >>lines; READLINE_LINE='`;
const ZSH_SET_UP = `
  eval "$(ggman completion zsh)"
  note() { print -r -- $BUFFER >>lines; BUFFER=; }
  zle -N note
  bindkey '^T' note`;
const FISH_SET_UP = `
  ggman completion fish | source
  bind \\ct 'commandline >>lines; commandline ""'`;

describe.each([
  { name: 'bash', shell: 'bash', options: '--norc', setUp: BASH_SET_UP },
  {
    name: 'a bash that lacks compopt, as 3.2 does',
    shell: 'bash',
    options: '--norc',
    setUp: `enable -n compopt\n${BASH_SET_UP}`,
  },
  { name: 'zsh', shell: 'zsh', options: '-f', setUp: ZSH_SET_UP },
  { name: 'fish', shell: 'fish', options: '--no-config', setUp: FISH_SET_UP },
])('completion in $name', ({ shell, options, setUp }) => {
  it.runIf(hasProgram(shell))('completes commands, options and names at the Tab key', async () => {
    const world = spacedWorld();
    world.git(world.init('root/my notes'), 'config', 'ggman.tag', 'work');
    world.write('lines', '');
    const countLines = () => world.read('lines').split('\n').length - 1;

    const running = world.start(`${shell} ${options} -i`, { terminal: 200 });
    // The quotes keep the words from appearing on the screen before the echo has run.
    const startFile = world.write('start', `${setUp}\necho all' 'set\n`);
    running.type(`source ${startFile}\n`);
    await running.sees('all set');
    for (const [index, { typed }] of COMPLETIONS.entries()) {
      running.type(`${typed}\t${CTRL_T}`);
      await expect.poll(countLines, { timeout: 30_000 }).toBe(index + 1);
    }

    const commandLines = world.sh('cat lines').map((line) => line.trim());
    expect(commandLines).toEqual(COMPLETIONS.map(({ completed }) => completed));
  });
});
