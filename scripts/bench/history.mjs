// A made-up project in the shape of a real one, as a stream for `git fast-import`.
import { createHash } from 'node:crypto';

const WORDS =
  'add fix read write parse option error test docs path stream cache value list name case type build release'.split(
    ' ',
  );
const ENDINGS = ['js', 'ts', 'py', 'go', 'md', 'json'];

/** Gives a function for random numbers below a bound, which are the same in every run. */
function seededRandom(seed) {
  let state = seed * 7919 + 1;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/** Some 150 rules, with the kinds that editors' and systems' templates bring. */
function ignoreFile(word) {
  const forms = [
    (name) => `*.${name}`,
    (name) => `${name}/`,
    (name) => `/${name}`,
    (name) => `**/*.${name}`,
    (name) => `.${name}*`,
    (name) => `# ${name}`,
  ];
  const rules = Array.from({ length: 150 }, (_, index) => forms[index % forms.length](`${word()}${index}x`));
  return [...rules, 'build/', '*.log', '*.py[cod]', '[Dd]ebug/', 'Icon\r\r', '!keep.log', ''].join('\n');
}

/** A main line with merges of one-commit topics, 25 open branches, and annotated tags. */
export function historyOf({ files, commits, tags }, seed) {
  const random = seededRandom(seed);
  const word = () => WORDS[random(WORDS.length)];
  const sentence = (length) => Array.from({ length }, word).join(' ');
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;

  // Real projects have about four files to a folder, a few levels deep.
  const folders = [''];
  while (folders.length < files / 4)
    folders.push(`${folders[random(Math.ceil(folders.length / 4))]}${word()}${folders.length}/`);
  const paths = Array.from(
    { length: files - 3 },
    (_, index) => `${folders[index % folders.length]}${word()}${index}.${ENDINGS[index % 6]}`,
  );
  const texts = new Map(
    paths.map((file) => [file, Array.from({ length: 10 + random(120) }, () => sentence(8))]),
  );
  texts.set('README', [sentence(50)]);
  texts.set('.gitignore', [ignoreFile(word)]);
  texts.set('.gitattributes', [
    '* text=auto',
    ...(seed % 4 === 0 ? ['*.psd filter=lfs diff=lfs merge=lfs -text'] : []),
  ]);
  const put = (file) => `M 644 inline ${file}\n${data(`${texts.get(file).join('\n')}\n`)}`;
  const edit = () => {
    const file = paths[random(paths.length)];
    texts.get(file)[random(10)] = sentence(8);
    return put(file);
  };

  const parts = [];
  let mark = 0;
  const person = () => `Dev ${mark % 31} <dev${mark % 31}@example.org> ${1.5e9 + mark * 40_000} +0000`;
  function commit(ref, parents, changes) {
    // The noise stands for a signature, which most merged commits have.
    const noise = Array.from({ length: random(2) * 8 }, (_, line) =>
      createHash('sha512').update(`${mark} ${line}`).digest('base64'),
    );
    const links = parents.map((parent, index) => `${index === 0 ? 'from' : 'merge'} :${parent}\n`).join('');
    const message = [sentence(6), '', sentence(random(60)), ...noise].join('\n');
    mark++;
    parts.push(`commit ${ref}\nmark :${mark}\ncommitter ${person()}\n${data(message)}${links}${changes}\n`);
    return mark;
  }

  const mainLine = [commit('refs/heads/main', [], [...texts.keys()].map(put).join(''))];
  while (mark < commits) {
    const change = edit();
    const merged =
      random(4) === 0
        ? [commit('refs/heads/topic', [mainLine.at(-1 - random(Math.min(5, mainLine.length)))], change)]
        : [];
    mainLine.push(commit('refs/heads/main', [mainLine.at(-1), ...merged], change));
  }
  for (let index = 0; index < 25; index++)
    commit(`refs/heads/${word()}-${index}`, [mainLine.at(-1 - random(mainLine.length))], edit());
  for (let index = 0; index < tags; index++) {
    // Some releases are made off the main line.
    const base = mainLine[Math.floor((index * mainLine.length) / tags)];
    const target = index % 20 === 0 ? commit('refs/releases', [base], edit()) : base;
    parts.push(`tag v${index}\nfrom :${target}\ntagger ${person()}\n${data(`release ${index}`)}`);
  }
  return parts.join('');
}
