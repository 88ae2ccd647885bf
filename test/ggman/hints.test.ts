// A hint must lead somewhere. These tests provoke the hints, and then do what each says.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseArguments } from '../../src/cli/arguments/parse.js';
import { DECLARATIONS } from '../support/declarations.js';
import { PROJECT, World } from '../support/world.js';

const { CATALOG } = await import('../../src/ggman/commands/all.js');
const { commandArguments, replaceForKeyword } = await import('../../src/ggman/rewrite-arguments.js');

interface Hint {
  name: string;
  /** Commands to run first, in the world of `helloWorld`. */
  setUp?: string[];
  command: string;
  /** What the output must match. */
  says: RegExp;
  /** What the user runs next. The default is the command that `says` captures. */
  followedBy?: string;
  /** What the output of that next command must match. It must also succeed. */
  gives: RegExp;
}

const EARTH = 'root/hub.test/hello/earth';
const MARS = 'root/hub.test/hello/mars';

function helloWorld() {
  const world = new World();
  world.clone('hub.test/hello/earth');
  world.clone('hub.test/hello/mars');
  world.remote('hub.test/hello/venus');
  return world;
}

/** Commands that give a clone the branch `topic`, which is merged and gone from the remote. */
function mergedBranchIn(clone: string) {
  return [
    `git -C ${clone} branch topic`,
    `git -C ${clone} push -qu origin topic`,
    `git -C ${clone} push -q origin :topic`,
  ];
}

const ABOUT_THE_COMMAND_LINE: Hint[] = [
  {
    name: 'a pattern without --for',
    command: 'ggman ls mars',
    says: /put --for before it/,
    followedBy: 'ggman ls --for mars',
    gives: /^\S+mars\n$/,
  },
  {
    name: 'a lower-case filter after the command',
    setUp: [`touch ${MARS}/new`],
    command: 'ggman ls -d',
    says: /did you mean -D\?/,
    followedBy: 'ggman ls -D',
    gives: /^\S+mars\n$/,
  },
  {
    name: "a command's option before its name",
    command: 'ggman --relative ls',
    says: /go after its name/,
    followedBy: 'ggman ls --relative',
    gives: /^hub.test\/hello\/earth\n/,
  },
  {
    name: 'a pattern that the shell has expanded',
    setUp: ['mkdir -p hello/earth hello/mars'],
    command: 'ggman for hello/* ls',
    says: /quote that/,
    followedBy: "ggman for 'hello/*' ls",
    gives: /earth\n.*mars\n$/,
  },
  {
    name: 'a command of git',
    command: 'ggman -f mars branch',
    says: /did you mean "(.*)"\?/,
    gives: /\* main/,
  },
  {
    name: 'cd',
    command: 'ggman cd mars',
    says: /run eval "\$\(ggman shellrc\)" .*ggcd/,
    followedBy: 'eval "$(ggman shellrc)" && ggcd mars >/dev/null && pwd',
    gives: /^\S+mars\n$/,
  },
  { name: 'a command given to doc', command: 'ggman doc ls', says: /try "(.*?)"/, gives: /^Usage: ggman ls/ },
  {
    name: 'a name given to tag list',
    setUp: ['ggman -f mars tag add red'],
    command: 'ggman tag list red',
    says: /"(ggman --tag .*?)"/,
    gives: /^\S+mars\n$/,
  },
];

const ABOUT_INPUT: Hint[] = [
  {
    name: 'a folder as input',
    command: 'gg-status <root',
    says: /gg-scan DIR/,
    followedBy: 'gg-scan root | gg-status',
    gives: /"dirty":false/,
  },
  {
    name: 'a record without a path',
    command: `echo '{"url":"hub.test/hello/venus"}' | gg-status`,
    says: /gg-clone/,
    followedBy: `echo '{"url":"hub.test/hello/venus"}' | gg-clone | gg-status`,
    gives: /venus.*"dirty":false/,
  },
  {
    name: 'a manifest as input',
    command: "printf '[app]\\ncheckout = git clone x app\\n' | gg-clone",
    says: /"(ggman doc \w+)"/,
    gives: /myrepos/,
  },
  {
    name: 'the picker without a terminal',
    command: 'gg-scan | gg-pick',
    says: /gg-filter --best 1 PATTERN/,
    followedBy: 'gg-scan | gg-filter --best 1 mrs',
    gives: /^[^\n]*mars[^\n]*\n$/,
  },
  {
    name: 'a step after one that failed',
    setUp: [`touch ${MARS}/marker`],
    command: 'gg-scan | gg-exec test -e marker | gg-exec true',
    says: /gg-filter --succeeded/,
    followedBy:
      "gg-scan | gg-exec test -e marker 2>/dev/null | gg-filter --succeeded | gg-exec --format '{id}' true",
    gives: /^hub.test\/hello\/mars\n$/,
  },
];

const ABOUT_THE_WORK: Hint[] = [
  {
    name: 'a clone that is there already',
    command: 'ggman clone hub.test/hello/mars',
    says: /--force/,
    followedBy: 'ggman clone --force hub.test/hello/mars',
    gives: /^\S+mars\n$/,
  },
  {
    name: 'a folder given to clone',
    command: 'ggman clone hub.test/hello/venus there',
    says: /--to/,
    followedBy: 'ggman clone hub.test/hello/venus --to there',
    gives: /^\$W\/there$/m,
  },
  {
    name: 'a URL without its host',
    command: 'ggman clone hello/venus',
    says: /git config --global ggman.host/,
    followedBy: 'git config --global ggman.host hub.test && ggman clone hello/venus',
    gives: /hub.test\/hello\/venus$/m,
  },
  {
    name: 'a second clone of one project',
    setUp: [`mv ${MARS} root/elsewhere`],
    command: 'gg-clone --simulate hub.test/hello/mars',
    says: /--if-missing/,
    followedBy: "gg-clone --if-missing --format '{clone.result} {rel}' hub.test/hello/mars",
    gives: /^present elsewhere\n$/,
  },
  {
    name: 'a shell command given to gg-exec',
    command: "gg-scan | gg-exec 'echo a b'",
    says: /sh -c 'echo a b'/,
    followedBy: "gg-scan | gg-exec sh -c 'echo a b'",
    gives: /"stdout":"a b\\n"/,
  },
  {
    name: 'a shell command given to ggman exec',
    command: "ggman exec 'echo a b'",
    says: /sh -c 'echo a b'/,
    followedBy: "ggman exec sh -c 'echo a b'",
    gives: /^a b$/m,
  },
  {
    name: 'a run that stops at a failure',
    command: "ggman exec sh -c 'touch ran; false'",
    says: /ggman exec --force/,
    followedBy: `ggman exec --force sh -c 'touch ran; false'; ls ${MARS}`,
    gives: /^ran$/m,
  },
  {
    name: 'a bad regular expression',
    setUp: [`echo 'call(' >${MARS}/README`],
    command: "ggman grep 'call('",
    says: /-F/,
    followedBy: "ggman grep -F 'call('",
    gives: /README:1:call\(/,
  },
  {
    name: 'a pattern that names part of a folder',
    setUp: ['mkdir root/work', `mv ${MARS} root/work/api`],
    command: 'ggman --not work ls',
    says: /use --not \S+work\/api/,
    followedBy: 'ggman --not $W/root/work/api ls',
    gives: /^\S+earth\n$/,
  },
  {
    name: 'a fuzzy name given to rm',
    command: 'ggman rm -n mrs',
    says: /its path from "ggman ls --worktrees"/,
    followedBy: 'ggman rm -n "$(ggman ls --worktrees --for mrs)"',
    gives: /would remove .*mars/,
  },
  {
    name: 'the name of a worktree outside the roots given to rm',
    setUp: [`git -C ${MARS} worktree add -q $W/cache/fd-1`],
    command: 'ggman rm fd-1',
    says: /its path from "ggman ls --worktrees"/,
    followedBy: 'ggman rm "$(ggman ls --worktrees | grep fd-1)"',
    gives: /removed .*cache\/fd-1/,
  },
  {
    name: 'the undo of rm',
    command: 'ggman rm hello/mars',
    says: /(ggman restore .*)/,
    gives: /mars/,
  },
  {
    name: 'a merged branch that is checked out',
    setUp: [...mergedBranchIn(MARS), `git -C ${MARS} switch -q topic`],
    command: 'ggman prune -n',
    says: /--checked-out/,
    followedBy: 'ggman prune -n --checked-out',
    gives: /would delete topic/,
  },
  {
    name: 'merged branches after a sync of some clones',
    setUp: [...mergedBranchIn(EARTH), ...mergedBranchIn(MARS)],
    command: "ggman -f mars sync --not 'no such'",
    says: /"(ggman prune [^"]*)" would delete 1/,
    gives: /^(?!.*earth).*mars: deleted topic/s,
  },
  {
    name: 'unsaved work outside the roots',
    setUp: ['git init -q outside', 'echo mine >outside/notes'],
    command: 'ggman --path outside audit',
    says: /ggman save FILE --path outside/,
    followedBy: 'ggman save work.tgz --path outside && ggman restore --simulate work.tgz',
    gives: /outside/,
  },
  {
    name: 'a pattern that matches nothing in an archive',
    setUp: ['ggman save work.tgz'],
    command: 'ggman restore work.tgz venus',
    says: /--simulate/,
    followedBy: 'ggman restore --simulate work.tgz',
    gives: /hello\/mars/,
  },
  {
    name: 'saved work whose clone is there again',
    setUp: [`echo mine >${MARS}/notes`, 'ggman save work.tgz', `rm ${MARS}/notes`],
    command: 'ggman restore work.tgz',
    says: /--into-existing/,
    followedBy: `ggman restore --into-existing work.tgz && git -C ${MARS} stash pop && cat ${MARS}/notes`,
    gives: /^mine$/m,
  },
  {
    name: 'a worktree whose clone was moved by hand',
    setUp: [`git -C ${MARS} worktree add -q $W/side`, `mv ${MARS} root/moved`],
    command: 'ggman --path side status',
    says: /run: (git .*worktree repair.*)/,
    gives: /repair/,
  },
  {
    name: 'a worktree whose clone was moved out of the roots',
    setUp: [`git -C ${MARS} worktree add -q $W/root/side`, `mv ${MARS} moved`],
    command: 'ggman status',
    says: /if its repository has moved, run "git worktree repair \S+root\/side" there/,
    followedBy: 'git -C moved worktree repair $W/root/side && ggman status',
    gives: /side/,
  },
  {
    name: 'a worktree whose clone was deleted',
    setUp: [`git -C ${MARS} worktree add -q $W/root/side`, 'ggman rm --force $W/root/hub.test/hello/mars'],
    command: 'ggman status',
    says: /if that was deleted, restore it, or copy out the files you need and delete this folder/,
    followedBy: 'rm -r root/side && ggman audit',
    gives: /All clear/,
  },
  {
    name: 'a remote that cannot be reached',
    setUp: [`git -C ${MARS} config remote.origin.uploadpack false`],
    command: 'ggman audit',
    says: /--offline/,
    followedBy: 'ggman audit --offline',
    gives: /2 repositories/,
  },
  {
    name: 'empty folders',
    setUp: ['mkdir root/empty'],
    command: 'gg-sweep --text',
    says: /--delete/,
    followedBy: 'gg-sweep --delete >/dev/null && ls root',
    gives: /^hub.test\n$/,
  },
  {
    name: 'a clone command for a detached HEAD',
    setUp: [`git -C ${MARS} switch -q --detach`],
    command: `cd ${MARS} && ggman url --clone --branch`,
    says: /--ref/,
    followedBy: `cd ${MARS} && ggman url --clone --branch --ref v1`,
    gives: /--branch v1\n$/,
  },
];

it.each([...ABOUT_THE_COMMAND_LINE, ...ABOUT_INPUT, ...ABOUT_THE_WORK])(
  'the hint for $name works',
  (hint) => {
    const world = helloWorld();
    for (const command of hint.setUp ?? []) world.sh(command);

    const first = world.run(`{ ${hint.command}; } 2>&1`);
    expect(first.out).toMatch(hint.says);

    const next = hint.followedBy ?? hint.says.exec(first.out)[1];
    expect(world.run(`{ ${next}; } 2>&1`)).toMatchObject({ code: 0, out: expect.stringMatching(hint.gives) });
  },
);

describe('the commands that our texts name', () => {
  const SHELL_WORD = /(?:'[^']*'|"[^"]*"|[^\s'"])+/g;
  /** One of our commands at the start of a text, or after a pipe or bracket, up to the next such sign. */
  const OUR_COMMAND = /(?<=^|[|(] ?)(?:ggman|gg-[a-z]+)(?: (?:'[^']*'|"[^"]*"|[^\s'"|<>)#;&])+)*/g;

  /** Throws unless the program and its command exist, and take these options. */
  async function parse(commandLine: string) {
    const [program, ...words] = commandLine.match(SHELL_WORD);
    const declaration = DECLARATIONS.find(({ name }) => name === program);
    const args = parseArguments(program === 'ggman' ? replaceForKeyword(words) : words, declaration);
    if (program !== 'ggman' || args.operands.length === 0) return;
    const [name, ...rest] = args.operands;
    const found = await CATALOG.find(name);
    parseArguments(commandArguments(found, rest), found.command);
  }

  async function expectAllToParse(commandLines: string[]) {
    for (const line of commandLines) await expect.soft(parse(line), line).resolves.toBeUndefined();
  }

  it('exist, with their options, in every example of the help', async () => {
    const examples = DECLARATIONS.flatMap(({ examples }) => examples);
    const commandLines = examples.flatMap((example) => example.match(OUR_COMMAND) ?? []);
    expect(commandLines.length).toBeGreaterThanOrEqual(examples.length);
    await expectAllToParse(commandLines);
  });

  it('exist, with their options, in every message that has them in double quotes', async () => {
    const files = fs.readdirSync(`${PROJECT}/src`, { recursive: true, encoding: 'utf8' });
    const sources = files.filter((file) => file.endsWith('.ts')).map((file) => `${PROJECT}/src/${file}`);
    const commandLines = sources.flatMap((file) => {
      const quoted = fs.readFileSync(file, 'utf8').matchAll(/"((?:ggman|gg-[a-z]+) [a-z-][^"$\n]*)"/g);
      return [...quoted].map((match) => match[1]);
    });
    expect(commandLines).toContain('ggman audit');
    await expectAllToParse(commandLines);
  });
});
