// The https shortcut: it must leave a clone as git would, and leave to git whatever it does not implement.
import { spawn } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SEED } from '../../support/seed.js';
import { hasHttpBackend } from '../../support/servers.js';
import { inClone, makeClones, syncWorld } from '../../support/sync.js';
import { hasProgram, lines, until } from '../../support/world.js';

/** A world whose `hub.test` is also served over https. */
async function httpsWorld() {
  const world = syncWorld();
  world.sh(`
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem \\
      -subj /CN=test -addext subjectAltName=IP:127.0.0.1
    git config --global protocol.https.allow always
    git config --global http.sslCAInfo $W/cert.pem
    git config --global credential.helper store`);
  const env = { ...world.env, GIT_PROJECT_ROOT: world.at('remotes/hub.test/a') };
  const server = spawn(process.execPath, [`${import.meta.dirname}/probe-server.mjs`], {
    cwd: world.dir,
    env,
  });
  onTestFinished(() => void server.kill());
  await until(() => world.exists('port') && world.read('port'), 'the server listens');
  const host = `127.0.0.1:${world.read('port')}`;
  world.write('home/.git-credentials', `https://me:secret@${host}\n`);

  return {
    world,
    host,
    /** A script that points the current clone at one of the server's folders. */
    serve: (folder: string) => `git remote set-url origin https://${host}/${folder}/\${PWD##*/}.git`,
    /** Runs a command. `probed` are the repositories that the shortcut asked about, and `fetched` those that git did. */
    watch(command: string) {
      world.write('requests', '');
      const result = world.run(command);
      const requests = lines(world.read('requests')).map((line) => JSON.parse(line));
      const namesIn = (some: { name: string }[]) => [...new Set(some.map(({ name }) => name))].sort();
      const probed = namesIn(requests.filter(({ isShortcut }) => isShortcut));
      const fetched = namesIn(requests.filter(({ isShortcut }) => !isShortcut));
      return { ...result, requests, probed, fetched };
    },
  };
}

/** Git in the clone's remote. */
const THERE = 'git -C $R';
const NEW_COMMIT = `$(${THERE} commit-tree -p main -m $RANDOM main^{tree})`;
/** What may happen to a clone or to its remote. */
const EVENTS = [
  `${THERE} update-ref refs/heads/main ${NEW_COMMIT}`,
  `${THERE} update-ref refs/heads/side ${NEW_COMMIT}`,
  `${THERE} update-ref refs/pull/1/head ${NEW_COMMIT}`,
  `${THERE} branch -f new main`,
  `${THERE} branch -D side`,
  `${THERE} branch -m main trunk`,
  `${THERE} symbolic-ref HEAD refs/heads/side`,
  `${THERE} tag light main`,
  `${THERE} tag -am note annotated main`,
  `${THERE} tag -am note astray ${NEW_COMMIT}`,
  `${THERE} tag -f v1 ${NEW_COMMIT}`,
  `${THERE} tag -d v1`,
  'git fetch',
  'git pull --ff-only',
  'git pack-refs --all',
  'git commit --allow-empty -m mine',
  'git config pull.rebase true; echo mine >>README',
  'git switch side',
  'git switch --detach',
  'git tag mine',
  'git tag -d v1',
  'git update-ref refs/remotes/origin/stale HEAD',
  'git update-ref -d refs/remotes/origin/side',
  'git remote set-head origin -d',
  'git config fetch.prune true',
  'git config fetch.pruneTags true',
  'git config remote.origin.prune false',
  'git config remote.origin.tagOpt --tags',
  'git config remote.origin.tagOpt --no-tags',
  'git remote set-branches origin main',
  'git remote set-branches origin side',
  "git config --add remote.origin.fetch '^refs/heads/side'",
  "git config --add remote.origin.fetch '+refs/pull/*/head:refs/remotes/origin/pr/*'",
  "git config --add remote.origin.fetch '+refs/tags/*:refs/tags/*'",
  'git config --add remote.origin.fetch side:copy',
];

/** With no upstream, `pull` fetches. Where git will not rebase over changes, it fetches too, and fails only if something came. */
const PULL = `if ! git config branch.$(git branch --show-current).merge; then git fetch origin
  elif git diff --quiet; then git pull
  else git fetch origin && [ "$(grep -v not-for-merge .git/FETCH_HEAD | cut -f1)" = $(git rev-parse HEAD) ]; fi`;

describe.skipIf(!hasHttpBackend || !hasProgram('openssl'))('the https shortcut', () => {
  // Sync has no one git command for an oracle, and is compared with itself when it leaves everything to git.
  it.each([
    { command: 'fetch', oracle: 'git fetch origin' },
    { command: 'fetch --prune', oracle: 'git fetch --prune origin' },
    { command: 'pull', oracle: PULL },
    { command: 'sync', oracle: 'GGMAN_ASK_GIT=1 ggman --here sync' },
  ])(
    '$command leaves random states as git does',
    async ({ command, oracle }) => {
      const { world, serve, watch } = await httpsWorld();
      const numRuns = Number(process.env.STATES ?? 8);
      const histories = fc.sample(fc.array(fc.constantFrom(...EVENTS), { maxLength: 5, size: 'max' }), {
        seed: SEED + command.length,
        numRuns,
      });
      // The first is left to git, and the last must be spared.
      const clones = [[], ...histories, []].map((events, index) => ({
        name: `r${1000 + index}`,
        script: events.map((event) => `${event} || true`).join('\n'),
      }));
      world.sh(`
        git -C remotes/hub.test/a/model.git branch side
        git -C remotes/hub.test/a/model.git tag v1
        mkdir oracle`);
      for (const { name, script } of clones)
        makeClones(world, { [name]: [script, `cp -a . $W/oracle/${name}`, serve('open')].join('\n') });

      const { fetched, lines: printed } = watch(`ggman ${command} -j1 --json`);
      const failures = printed
        .map((line) => JSON.parse(line))
        .flatMap(({ rel, error }) => (error ? rel : []));
      const state = "git for-each-ref --format='%(HEAD) %(refname) %(objectname) %(symref) %(upstream)'";
      for (const { name, script } of clones) {
        const expected = world.sh(
          `cd oracle/${name}; { ${oracle}; } >/dev/null 2>&1 || echo failed; ${state}`,
        );
        expect(
          [...(failures.includes(name) ? ['failed'] : []), ...inClone(world, name, state)],
          script,
        ).toEqual(expected);
      }
      expect(fetched).not.toContain(clones.at(-1)?.name);
      if (process.env.STATES)
        console.log(`${command}: git was spared ${clones.length - fetched.length} of ${clones.length}`);
    },
    3_600_000,
  );

  it('leaves to git the first contact, and all that it does not implement', async () => {
    const { world, host, serve, watch } = await httpsWorld();
    const set = (setting: string) => `${serve('open')}; git config ${setting}`;
    makeClones(world, {
      a: serve('open'),
      elsewhere: set('http.https://other.test/.sslVerify false'),
      header: set(`http.https://${host}/.extraHeader X:1`),
      modules: `${serve('open')}; touch .gitmodules`,
      moved: serve('moved'),
      newhead: set('fetch.followRemoteHEAD always'),
      plain: serve('open'),
      rebasing: `${set('pull.rebase true')}; echo mine >>README`,
      proxy: set("remote.origin.proxy ''"),
      unmerged: `theirs 'save f'; git fetch -q; ${serve('open')}`,
      version: set('protocol.version 0'),
    });
    const { probed, fetched, lines: printed } = watch('ggman pull -j1');
    expect(printed).toContain('unchanged  rebasing');
    expect([probed, fetched]).toEqual([
      ['elsewhere', 'moved', 'plain'],
      ['a', 'header', 'modules', 'moved', 'newhead', 'proxy', 'rebasing', 'unmerged', 'version'],
    ]);
    expect(printed).toEqual(
      expect.arrayContaining([
        'updated    unmerged',
        `moved: moved is now at https://${host}/open/moved.git`,
      ]),
    );
    world.sh(printed.find((line) => line.includes('→'))?.replace('→', '') ?? 'false');

    // Its two remotes are taken one after the other.
    inClone(
      world,
      'moved',
      `git remote add again $(git remote get-url origin)
      git fetch -q again
      git remote set-head again main`,
    );
    const some = '--path root/moved';
    expect(watch(`ggman ${some} status --fetch`).probed).toEqual(['moved']);
    for (const variable of ['GGMAN_ASK_GIT=1', 'https_proxy=', 'GIT_SSL_NO_VERIFY=1'])
      expect(watch(`${variable} ggman ${some} fetch`)).toMatchObject({ code: 0, probed: [] });
  });

  it('sends the approved login only to folders that want one', async () => {
    const { world, serve, watch } = await httpsWorld();
    makeClones(world, { a: serve('private'), b: serve('private'), c: serve('open'), d: serve('private') });
    const { code, requests, fetched } = watch('ggman sync -j1');
    expect([code, fetched]).toEqual([0, ['a']]);
    for (const method of ['GET', 'POST']) {
      const ours = requests.filter((request) => request.isShortcut && request.method === method);
      expect(ours.map(({ folder, name, login }) => ({ path: `${folder}/${name}`, login }))).toEqual([
        { path: 'private/b', login: '' },
        { path: 'private/b', login: 'me:secret' },
        { path: 'open/c', login: '' },
        { path: 'private/d', login: 'me:secret' },
      ]);
    }
  });

  it.each(['picky', 'old', 'cut'])(
    'asks a server that is %s once, and git finishes the job',
    async (folder) => {
      const { world, serve, watch } = await httpsWorld();
      makeClones(world, { a: serve(folder), b: serve(folder), c: serve(folder) });
      expect(watch('ggman fetch -j1')).toMatchObject({ code: 0, probed: ['b'], fetched: ['a', 'b', 'c'] });
    },
  );
});
