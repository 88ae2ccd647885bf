import { isTaken, readText } from '../../files/read.js';
import { messageOf, Problem } from '../../problem.js';
import type { Config } from '../disk/config.js';
import { type Git, linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import { resolveRef } from '../resolve-ref.js';
import { operationOnDisk } from '../status/operation.js';
import type { Line } from './line.js';
import type { CloneRequest, Transport } from './transport.js';

export function cloneArguments({ url, destination, gitArgs, remote, bare, mirror }: CloneRequest): string[] {
  const shape = mirror ? ['--mirror'] : bare ? ['--bare'] : remote ? [`--origin=${remote}`] : [];
  return ['clone', ...shape, ...gitArgs, '--', url, destination];
}

/** What the last fetch brought: how many refs, and the ids of those to merge. */
function lastFetched({ gitDir }: Repository): { count: number; toMerge: string[] } {
  const rows = linesOf(readText(`${gitDir}/FETCH_HEAD`) ?? '').map((row) => row.split('\t'));
  return { count: rows.length, toMerge: rows.flatMap(([oid = '', mark]) => (mark === '' ? oid : [])) };
}

/** Git exits 0 where putting an autostash back leaves conflicts. */
export async function assertNoConflicts(git: Git, repository: Repository): Promise<void> {
  if (!(await resolveRef(git, repository, 'refs/stash'))) return;
  const entries = linesOf(await git.read(repository, ['ls-files', '--unmerged']));
  const [file, ...others] = new Set(entries.map((entry) => entry.replace(/^.*?\t/, '')));
  if (file === undefined) return;
  const files = others.length > 0 ? `${file} and ${others.length} more` : file;
  throw new Problem(
    'failed',
    `pulled, but your changes conflict in ${files}; resolve that (they are also in the stash)`,
  );
}

/** Whether a pull or push may sign, and so ask for a passphrase. A fast-forward signs nothing. */
export async function maySign(
  git: Git,
  repository: Repository,
  config: Config,
  [name, ...args]: readonly string[],
): Promise<boolean> {
  if (args.some((arg) => /^(?:-S|--gpg-sign|--signed)/.test(arg))) return true;
  if (name === 'push') return config.mayHave('push.gpgsign') && config.getBoolean('push.gpgsign') !== false;
  if (name !== 'pull' || !config.getBoolean('commit.gpgsign') || args.includes('--ff-only')) return false;
  const isPlain =
    args.every((arg) => /^-(?!-no-ff)/.test(arg)) &&
    (config.getBoolean('pull.ff') ?? config.getBoolean('merge.ff')) !== false;
  return !isPlain || !(await equalsUpstream(git, repository));
}

async function equalsUpstream(git: Git, repository: Repository): Promise<boolean> {
  const upstream = await resolveRef(git, repository, `${repository.branch}@{upstream}`).catch(
    () => undefined,
  );
  return upstream !== undefined && upstream === (await resolveRef(git, repository, 'HEAD'));
}

export function transportWithGit(git: Git, cwd: string): Transport {
  const talkIn = async (
    repository: Repository,
    line: Line,
    ...words: (string | false | undefined)[]
  ): Promise<string> => {
    const args = words.filter((word) => typeof word === 'string');
    const needsPerson = await maySign(git, repository, line.claim.config, args);
    return line.talk(git.command(repository, args, { GIT_MERGE_AUTOEDIT: 'no' }), { needsPerson });
  };

  /** Most clones get nothing new, and a fetch alone spares them a merge. With submodules a pull may do more. */
  async function isStillCurrent(
    repository: Repository,
    head: string | undefined,
    line: Line,
    prune?: boolean,
  ): Promise<boolean> {
    if (
      !(await equalsUpstream(git, repository)) ||
      isTaken(`${repository.path}/.gitmodules`) ||
      operationOnDisk(repository.gitDir)
    )
      return false;
    await talkIn(repository, line, 'fetch', prune && '--prune');
    const { count, toMerge } = lastFetched(repository);
    return count === 0 || toMerge.join() === head;
  }

  return {
    async clone(request, line) {
      const [name = '', ...args] = cloneArguments(request);
      const onStderr = request.onProgress;
      const isQuiet = !onStderr || request.gitArgs.some((arg) => arg === '-q' || arg === '--quiet');
      await line.talk({
        program: 'git',
        args: [name, ...(isQuiet ? [] : ['--progress']), ...args],
        cwd,
        onStderr,
      });
    },

    async fetch(repository, { remote, prune, commit, append }, line) {
      await talkIn(repository, line, 'fetch', prune && '--prune', append && '--append', '--', remote, commit);
    },

    async pull(repository, { prune, hasNews }, line) {
      const from = await resolveRef(git, repository, 'HEAD');
      if (hasNews || line.isAttended || !(await isStillCurrent(repository, from, line, prune))) {
        await talkIn(repository, line, 'pull', prune && '--prune').catch((error: unknown) => {
          // Git has the way out in its hints, which we do not show.
          if (/reconcile divergent|Not possible to fast-forward/.test(messageOf(error))) {
            const cure = 'run "git pull --rebase" or "git pull --no-rebase --ff" there';
            throw new Problem('failed', `${repository.branch} and its upstream have diverged; ${cure}`);
          }
          const isEmptyRemote =
            /no such ref was fetched/.test(messageOf(error)) && lastFetched(repository).count === 0;
          if (!isEmptyRemote) throw error;
        });
      }
      await assertNoConflicts(git, repository);
      const to = await resolveRef(git, repository, 'HEAD');
      if (to === undefined || to === from) return undefined;
      // Neither a merge commit nor the user's own rebased ones have come from the remote.
      const range = [...lastFetched(repository).toMerge, ...(from ? [`^${from}`] : [])];
      const commits = Number(await git.read(repository, ['rev-list', '--count', ...range, '--']));
      return { from: from ?? null, to, commits };
    },

    async list(repository, remote, line, pattern) {
      const output = await talkIn(repository, line, 'ls-remote', '--', remote, pattern);
      return new Map(linesOf(output).map((row) => row.split('\t').reverse() as [string, string]));
    },

    async switchTo(repository, name, remote) {
      const how =
        remote === undefined
          ? ['--detach', '--end-of-options', name]
          : [`--force-create=${name}`, '--track', `refs/remotes/${remote}/${name}`];
      await git.run(repository, ['switch', '--quiet', ...how]);
    },
  };
}
