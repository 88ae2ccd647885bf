import { readText } from '../files/read.js';
import type { Config } from '../git/disk/config.js';
import { type Git, linesOf } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import { resolveRef } from '../git/resolve-ref.js';
import { messageOf, Problem } from '../problem.js';
import type { TransferAttempt } from './transfer-attempt.js';
import type { CloneRequest, Transport } from './transport.js';

/** While a server packs, it would else send so little that curl may take the line for dead. */
export const SIGNS_OF_LIFE = '--progress';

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
  const mayForward = (config.getBoolean('pull.ff') ?? config.getBoolean('merge.ff')) !== false;
  if (!mayForward || args.some((arg) => !/^-(?!-no-ff)/.test(arg))) return true;
  const ahead = await git.read(repository, ['rev-list', '-1', '@{upstream}..', '--']).catch(messageOf);
  return ahead !== '';
}

export function transportWithGit(git: Git, cwd: string): Transport {
  async function talkIn(repository: Repository, line: TransferAttempt, ...words: unknown[]): Promise<string> {
    const args = words.filter((word) => typeof word === 'string');
    if (args[0] !== 'ls-remote') args.splice(1, 0, SIGNS_OF_LIFE);
    const needsPerson = await maySign(git, repository, line.claim.config, args);
    return line.runOrThrow(git.command(repository, args, { GIT_MERGE_AUTOEDIT: 'no' }), { needsPerson });
  }

  return {
    async clone(request, line) {
      const [name = '', ...args] = cloneArguments(request);
      const onStderr = request.onProgress;
      const isQuiet = request.gitArgs.some((arg) => arg === '-q' || arg === '--quiet');
      const words = [name, ...(isQuiet ? [] : [SIGNS_OF_LIFE]), ...args];
      await line.runOrThrow({ program: 'git', args: words, cwd, onStderr });
    },

    async fetch(repository, { remote, prune, commit, append }, line) {
      await talkIn(repository, line, 'fetch', prune && '--prune', append && '--append', '--', remote, commit);
    },

    async pull(repository, { prune }, line) {
      const from = await resolveRef(git, repository, 'HEAD');
      await talkIn(repository, line, 'pull', prune && '--prune').catch(async (error: unknown) => {
        // Git has the way out in its hints, which we do not show.
        if (/reconcile divergent|Not possible to fast-forward/.test(messageOf(error))) {
          const cure = 'run "git pull --rebase" or "git pull --no-rebase --ff" there';
          throw new Problem('failed', `${repository.branch} and its upstream have diverged; ${cure}`);
        }
        // Git refuses to rebase over changes before it knows whether anything has come.
        if (/cannot pull with rebase/.test(messageOf(error)))
          await talkIn(repository, line, 'fetch', prune && '--prune');
        else if (!/no such ref was fetched/.test(messageOf(error))) throw error;
        const { count, toMerge } = lastFetched(repository);
        if (count > 0 && toMerge.join() !== from) throw error;
      });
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
