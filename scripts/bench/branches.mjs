// One clone with many branches and tags. Ten times as many may cost at most twelve times as much.
import { execFileSync, spawnSync } from 'node:child_process';
import { fs, path } from 'zx';
import { heading, label, row, time, times } from './report.mjs';

const FEW = 50;
const MANY = 500;
const TAGS_PER_BRANCH = 4;
const ROUNDS = 3;
const FILES = 600;
const FATES = ['open', 'squashed', 'unpushed'];

const fileOf = (number) => `part${number % 30}/file${number}.txt`;
const branchesOf = (count) =>
  Array.from({ length: count }, (_, number) => ({
    number,
    fate: FATES[number % 3],
    name: `${FATES[number % 3]}/${number}`,
  }));

/** A stream for `git fast-import`. Each branch starts from main as it then is, and has two commits to one file. */
function historyOf(count) {
  const parts = [];
  let lastMark = 0;
  function commit(ref, parent, files) {
    lastMark++;
    parts.push(
      `commit ${ref}\nmark :${lastMark}\ncommitter Bench <bench@example.org> ${1.7e9 + lastMark} +0000\ndata 0\n`,
    );
    if (parent) parts.push(`from :${parent}\n`);
    for (const { file, text } of files) parts.push(`M 644 inline ${file}\ndata ${text.length}\n${text}\n`);
    return lastMark;
  }
  const version = (number, addition) => ({
    file: fileOf(number),
    text: `file ${number}\n`.repeat(20) + addition,
  });

  const firstFiles = Array.from({ length: FILES }, (_, number) => version(number, ''));
  let main = commit('refs/heads/main', undefined, firstFiles);
  for (const { number, name, fate } of branchesOf(count)) {
    const draft = commit(`refs/heads/${name}`, main, [version(number, 'draft\n')]);
    commit(`refs/heads/${name}`, draft, [version(number, 'final\n')]);
    if (fate === 'squashed') main = commit('refs/heads/main', main, [version(number, 'final\n')]);
  }
  for (let number = 0; number < count * TAGS_PER_BRANCH; number++)
    commit(`refs/tags/local/${number}`, main, [version(0, `tag ${number}\n`)]);
  return parts.join('');
}

/** A third each of its branches are open, squashed and unpushed. The remote has none of its tags. */
function makeClone(workshop, count) {
  const folder = path.join(workshop.folder, `branches-${count}`);
  const clone = path.join(folder, 'model');
  const remote = path.join(folder, 'remote.git');
  fs.emptyDirSync(folder);
  workshop.git(folder, 'init', '-q', '--bare', remote);
  workshop.git(folder, 'init', '-q', clone);
  execFileSync('git', ['fast-import', '--quiet'], { cwd: clone, env: workshop.env, input: historyOf(count) });
  const git = (...args) => workshop.git(clone, ...args);
  git('reset', '-q', '--hard');
  // A remote that is a plain path would be no second copy.
  git('config', `url.${remote}.insteadOf`, 'https://example.org/branches');
  git('remote', 'add', 'origin', 'https://example.org/branches');
  const named = (fate) => branchesOf(count).flatMap((branch) => (branch.fate === fate ? branch.name : []));
  git('push', '-qu', 'origin', 'main', ...named('open'), ...named('squashed'));
  git('push', '-q', '--delete', 'origin', ...named('squashed'));
  git('remote', 'set-head', 'origin', 'main');
  git('gc', '-q');
  return {
    clone,
    root: path.join(folder, 'root'),
    squashed: named('squashed').length,
    unpushed: named('unpushed').length,
  };
}

const COMMANDS = [
  {
    words: ['ggman', 'status', '--json'],
    isRight: (output, { squashed }) => JSON.parse(output).status.merged.length === squashed,
  },
  {
    words: ['ggman', 'audit', '--json'],
    // One more loss is that of the tags.
    isRight: (output, { unpushed }) => JSON.parse(output).status.losses.length === unpushed + 1,
  },
  {
    words: ['ggman', 'prune'],
    isRight: (output, { squashed }) => output.match(/ deleted /g)?.length === squashed,
  },
];

/** The median time of a command, each time on a fresh copy of the clone. */
function timeCommand(workshop, { words, isRight }, made) {
  const [program, ...args] = words;
  const env = { ...workshop.env, GGROOT: made.root };
  const results = [];
  for (let round = 0; round < ROUNDS; round++) {
    fs.emptyDirSync(made.root);
    execFileSync('cp', ['-a', made.clone, made.root]);
    workshop.git(path.join(made.root, 'model'), 'status');
    const startedAt = performance.now();
    const { stdout, stderr } = spawnSync(program, args, { env, encoding: 'utf8' });
    results.push(performance.now() - startedAt);
    if (!isRight(stdout, made)) throw new Error(`${words.join(' ')} gave a wrong answer: ${stderr}`);
  }
  return results.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
}

export function timeBranches(workshop) {
  const few = makeClone(workshop, FEW);
  const many = makeClone(workshop, MANY);
  const size = (count) => `${count} branches, ${count * TAGS_PER_BRANCH} tags`;
  heading('one clone', size(FEW), size(MANY), 'ratio');
  for (const command of COMMANDS) {
    const fewMs = timeCommand(workshop, command, few);
    const manyMs = timeCommand(workshop, command, many);
    row(label(command.words), time(fewMs), time(manyMs), times(manyMs / fewMs));
  }
}
