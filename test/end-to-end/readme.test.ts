// The README's examples are pasted into whichever shell a person has.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { hasProgram, lines, PROJECT, World } from '../support/world.js';

const read = (file: string) => fs.readFileSync(`${PROJECT}/${file}`, 'utf8');
const OURS = /(?:^|[|;(] ?)(?:ggman|gg-\w+|ggcd) /;

/** The commands in its blocks of code and in the cells of its tables. Some cells only name a command or need a terminal. */
function examplesFor(shell: string) {
  const text = read('README.md').replace(/^```console\n.*?^```/gms, (block) =>
    [...block.matchAll(/^\$ (.*)/gm)].map(([, command]) => `    ${command}\n`).join(''),
  );
  const fenced = text.replace(/^```sh\n(.*?)^```/gms, (_all, code) => code.replace(/^/gm, '    '));
  return lines(fenced)
    .flatMap((line) => {
      if (line.startsWith('    ')) return line.trim().replace(/ +#.*/, '');
      const cells = line.startsWith('|') ? [...line.matchAll(/`([^`]+)`/g)] : [];
      return cells.map(([, code = '']) => code.replaceAll('\\|', '|'));
    })
    .filter((command) => OURS.test(command) || command.startsWith('git config'))
    .filter((command) => !command.includes('gg-pick') && !/\b(?!HOME)[A-Z]{4,}\b/.test(command))
    .filter(
      (command) => !/shellrc|completion/.test(command) || command.includes('fish') === (shell === 'fish'),
    )
    .map((command) =>
      command.replace('URL', 'hub.test/hello/new').replace('completion bash', `completion ${shell}`),
    );
}

it.for(['zsh', 'bash', 'fish'])("the README's examples run in %s", async (shell, { skip }) => {
  if (!hasProgram(shell)) skip(`there is no ${shell}`);
  const world = new World();
  for (const id of ['hello/world', 'acme/tool']) world.clone(`hub.test/${id}`);
  world.remote('hub.test/hello/new');
  world.sh(
    'git config --global --add url.$W/remotes/hub.test/.insteadOf git@github.com:; ln -s ../root home/code',
  );
  world.write('fake/gh', `#!/bin/sh\necho '[{"sshUrl":"git@hub.test:acme/tool.git"}]'`, 0o755);
  world.write('fake/ssh', '#!/bin/sh\nshift; GGROOT=$W/new exec sh -c "$*"', 0o755);
  world.env.PATH = `${world.at('fake')}:${world.env.PATH}`;

  const examples = examplesFor(shell);
  const [setUp, code] =
    shell === 'fish'
      ? ['ggman shellrc fish | source', '$pipestatus']
      : ['set -o pipefail; eval "$(ggman shellrc)"', '$?'];
  const steps = examples.map((command) => `cd $W/home\n${command}\necho ${code} >>$W/codes`);
  const { err } = await world.finish(`${shell} ${world.write('script', [setUp, ...steps, ''].join('\n'))}`);
  const codes = lines(world.read('codes'));
  expect(
    examples.filter((_, index) => !/^0( 0)*$/.test(codes[index] ?? '')),
    err,
  ).toEqual([]);
  expect(err).not.toMatch(/no matches|nothing was chosen/i);
  expect(examples.join('\n')).toMatch(/^(?=.*ggman status)(?=.*gg-exec git pull)/s);
});

it('no page shows a pattern that a shell would expand', () => {
  const pages = [
    'README.md',
    'scripts/demo.mjs',
    ...fs.readdirSync(`${PROJECT}/docs`).map((name) => `docs/${name}`),
  ];
  expect(pages.flatMap((page) => read(page).match(/(?:gg-filter|--for|--not) [\w./-]*\*.*/g) ?? [])).toEqual(
    [],
  );
});
