// The number of git processes must not grow with the number of branches or tags.
import { expect, it } from 'vitest';
import { worldWith } from '../support/fleet-of-cases.js';

const FATES = ['open', 'squashed', 'abandoned', 'unpushed'];

function commit(ref: string, file: string, parent?: string) {
  const from = parent ? `from ${parent}\n` : '';
  return `commit ${ref}\ncommitter T <t@example.org> 2000000000 +0000\ndata <<E\n${ref}\nE\n${from}M 644 inline ${file}\ndata <<E\n${file}\nE\n`;
}

/** A clone with `count` branches of each fate, and as many tags that the remote lacks. */
function cloneWith(count: number) {
  let stream = 'reset refs/heads/main\nfrom refs/remotes/origin/main\n';
  for (let number = 0; number < count; number++) {
    for (const fate of FATES)
      stream += commit(`refs/heads/${fate}/${number}`, `${fate}${number}`, 'refs/heads/main');
    stream += commit('refs/heads/main', `squashed${number}`);
    stream += commit(`refs/tags/local${number}`, `tag${number}`, 'refs/heads/main');
  }
  return worldWith(
    `printf %s "$STREAM" | git fast-import --quiet
    git reset -q --hard
    named() { git for-each-ref --format='%(refname:short)' "refs/heads/$1"; }
    git push -qu origin main $(named open) $(named squashed) $(named abandoned)
    git push -q --delete origin $(named squashed) $(named abandoned)`,
    { STREAM: stream },
  );
}

function countGits(count: number) {
  const world = cloneWith(count);
  const env = world.wrappedGit('echo >>$W/started');
  return ['GGMAN_ASK_GIT=1 ggman status --json', 'ggman audit --json', 'ggman prune --simulate'].map(
    (command) => {
      world.write('started', '');
      const { lines } = world.run(command, { env });
      const merged = command.includes('prune') ? lines : JSON.parse(lines[0]).status.merged;
      expect(merged, command).toHaveLength(count);
      return world.read('started').length;
    },
  );
}

it('status, audit and prune start as many gits for 160 branches as for 32', () => {
  expect(countGits(40)).toEqual(countGits(8));
});
