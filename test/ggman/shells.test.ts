import { describe, expect, it } from 'vitest';
import { hasProgram, World } from '../support/world.js';

function spacedWorld() {
  const world = new World();
  world.clone('hub.test/hello/venus', 'root/old name');
  world.remote('hub.test/hello/pluto');
  for (const editor of ['code', 'cursor'])
    world.write(`fake/${editor}`, `#!/bin/sh\necho "${editor} [$*]"\n`, 0o755);
  world.env.PATH = `${world.at('fake')}:${world.env.PATH}`;
  return world;
}

describe.each(['bash', 'dash', 'zsh', 'fish'])('in %s', (shell) => {
  const setUp = shell === 'fish' ? 'ggman shellrc fish | source' : 'eval "$(ggman shellrc)"';
  const run = (world: World, script: string) =>
    world.run(`${shell} ${world.write('script', `${setUp}\n${script}\n`)}`).lines;

  it.runIf(hasProgram(shell))('the functions work with spaces, and a failure leaves the shell open', () => {
    const world = spacedWorld();
    const [venus, pluto] = ['$W/root/old name', '$W/root/hub.test/hello/pluto'];
    expect(
      run(
        world,
        'ggcd vnus; pwd; ggcd qqq || echo no; ggclone hub.test/no/such || echo no; ggdo || echo no; pwd',
      ),
    ).toEqual([venus, venus, 'no', 'no', 'no', venus]);
    expect(
      run(world, 'ggcode venus -n; ggcursor venus; gg venus ls -d; ggshow venus | grep -c -e first -e ^diff'),
    ).toEqual([venus, `code [-n ${venus}]`, venus, `cursor [${venus}]`, venus, venus, '1']);
    expect(
      run(
        world,
        'ggclone hub.test/hello/pluto; pwd; ggclone https://hub.test/hello/venus; ggclone hello/pluto; ggclone venus; ggclone hub.test/hello/pluto -t "$W/a b" >/dev/null; pwd',
      ),
    ).toEqual([pluto, pluto, venus, pluto, venus, '$W/a b']);
  });

  it.runIf(hasProgram(shell))("another program's gg stays", () => {
    const world = spacedWorld();
    world.write('fake/gg', '#!/bin/sh\necho theirs\n', 0o755);
    expect(run(world, 'gg')).toEqual(['theirs']);
  });
});

const COMPLETIONS = [
  ['ggman reloc', 'ggman relocate'],
  ['ggman ls --rela', 'ggman ls --relative'],
  ['ggman --for ven', 'ggman --for venus'],
  ['ggman ls --for=hello/v', 'ggman ls --for=hello/venus'],
  ['ggman for venus tag rem', 'ggman for venus tag remove'],
  ['ggman --tag wo', 'ggman --tag work'],
  ['ggman -i seed/REA', 'ggman -i seed/README'],
  ['ggcd my', 'ggcd my\\ notes'],
  ['gg-exec --keep', 'gg-exec --keep-order'],
];

// Each shell gets a key, Ctrl-T, that writes the command line to a file and clears it.
const STARTS = {
  bash: `eval "$(ggman completion bash)"; bind -x '"\\C-t": echo "$READLINE_LINE" >>lines; READLINE_LINE='`,
  zsh: `eval "$(ggman completion zsh)"; note() { print -r -- $BUFFER >>lines; BUFFER=; }; zle -N note; bindkey '^T' note`,
  fish: `ggman completion fish | source; bind \\ct 'commandline >>lines; commandline ""'`,
};

describe.each([
  ['bash', 'bash', 'bash --norc -i', ''],
  ['a bash that lacks compopt, as 3.2 does', 'bash', 'bash --norc -i', 'enable -n compopt; '],
  ['zsh', 'zsh', 'zsh -f -i', ''],
  ['fish', 'fish', 'fish --no-config -i', ''],
] as const)('completion in %s', (_name, shell, command, before) => {
  it.runIf(hasProgram(shell))('completes commands, options and names at the Tab key', async () => {
    const world = spacedWorld();
    world.git(world.init('root/my notes'), 'config', 'ggman.tag', 'work');
    world.write('lines', '');
    const running = world.start(command, { terminal: 200 });
    running.type(`source ${world.write('start', `${before}${STARTS[shell]}\necho all' 'set\n`)}\n`);
    await running.sees('all set');
    for (const [index, [typed]] of COMPLETIONS.entries()) {
      running.type(`${typed}\t\u0014`);
      await expect.poll(() => world.read('lines').split('\n').length, { timeout: 30_000 }).toBe(index + 2);
    }
    expect(world.sh('cat lines').map((line) => line.trim())).toEqual(
      COMPLETIONS.map(([, completed]) => completed),
    );
  });
});
