// The transport that runs git: `git clone`, `git fetch`, `git pull` and `git ls-remote`, as a person would.
import { readText } from '../files/read.js';
import { type Git, linesOf } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import { resolveRef } from '../git/resolve-ref.js';
import { suggestedGitCommand } from '../git/suggested-command.js';
import { messageOf, Problem } from '../problem.js';
import { mayRunHooks, maySign } from './needs-terminal.js';
import { parseLsRemote } from './remote-refs.js';
import { SEE_TERMINAL, type TransferAttempt } from './transfer-attempt.js';
import type { CloneRequest, Pulled, Transport } from './transport.js';

/** Without it, a server that is packing sends so little that curl may take the connection for dead. */
const PROGRESS = '--progress';

function cloneKind({ remote, bare, mirror }: CloneRequest): string[] {
  if (mirror) return ['--mirror'];
  if (bare) return ['--bare'];
  return remote ? [`--origin=${remote}`] : [];
}

export function cloneArguments(request: CloneRequest): string[] {
  return ['clone', ...cloneKind(request), ...request.gitArgs, '--', request.url, request.destination];
}

/** What the last fetch brought: the number of refs, and the ids of those to merge. */
function readFetchHead({ gitDir }: Repository): { refCount: number; toMerge: string[] } {
  const rows = linesOf(readText(`${gitDir}/FETCH_HEAD`) ?? '');
  // The second column is empty, or says "not-for-merge".
  const toMerge = rows.flatMap((row) => /^(\w+)\t\t/.exec(row)?.[1] ?? []);
  return { refCount: rows.length, toMerge };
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

/** Runs `git fetch` or `git pull`. */
async function runUpdate(
  git: Git,
  repository: Repository,
  attempt: TransferAttempt,
  call: { subcommand: 'fetch' | 'pull'; args: readonly string[] },
): Promise<void> {
  const { config, jobs } = attempt.request;
  // One at a time, a hook can ask questions, as it can in a shell loop.
  const isHookInteractive = jobs === 1 && mayRunHooks(repository, config);
  const needsTerminal = isHookInteractive || (await maySign(git, repository, config, call));
  const command = git.command(repository, [call.subcommand, PROGRESS, ...call.args], {
    GIT_MERGE_AUTOEDIT: 'no',
  });
  await attempt.runOrThrow(command, { needsTerminal });
}

async function pull(
  git: Git,
  repository: Repository,
  args: string[],
  attempt: TransferAttempt,
): Promise<Pulled | undefined> {
  const from = await resolveRef(git, repository, 'HEAD');
  try {
    await runUpdate(git, repository, attempt, { subcommand: 'pull', args });
  } catch (error) {
    const message = messageOf(error);
    // Git has the way out in its hints, which we do not show.
    if (/reconcile divergent|Not possible to fast-forward/.test(message)) {
      const advice = `run "${suggestedGitCommand(repository, 'pull', '--rebase')}"`;
      throw new Problem('failed', `${repository.branch} and its upstream have diverged; ${advice}`);
    }
    // Two failures do not count if there was nothing to pull. Git refuses to rebase over uncommitted changes before
    // it has even fetched, and it fails in the clone of an empty repository.
    const refusedToRebase = message.includes('cannot pull with rebase');
    const foundNoBranch = message.includes('no such ref was fetched') || (message === SEE_TERMINAL && !from);
    if (!refusedToRebase && !foundNoBranch) throw error;
    if (refusedToRebase) await runUpdate(git, repository, attempt, { subcommand: 'fetch', args });
    const { refCount, toMerge } = readFetchHead(repository);
    if (refCount > 0 && toMerge.join() !== from) throw error;
  }

  await assertNoConflicts(git, repository);
  const to = await resolveRef(git, repository, 'HEAD');
  if (to === undefined || to === from) return undefined;
  // Neither a merge commit nor the user's own rebased commits have come from the remote.
  const range = [...readFetchHead(repository).toMerge, ...(from ? [`^${from}`] : [])];
  const commits = Number(await git.read(repository, ['rev-list', '--count', ...range, '--']));
  return { from: from ?? null, to, commits };
}

export function transportWithGit(git: Git, cwd: string): Transport {
  return {
    async clone(request, attempt) {
      const args = cloneArguments(request);
      const isQuiet = request.gitArgs.some((arg) => arg === '-q' || arg === '--quiet');
      if (!isQuiet) args.splice(1, 0, PROGRESS);
      await attempt.runOrThrow({ program: 'git', args, cwd, onStderr: request.onProgress });
    },

    fetch(repository, { remote, prune, commit, append }, attempt) {
      const options = [...(prune ? ['--prune'] : []), ...(append ? ['--append'] : [])];
      const args = [...options, '--', remote, ...(commit ? [commit] : [])];
      return runUpdate(git, repository, attempt, { subcommand: 'fetch', args });
    },

    pull: (repository, { prune }, attempt) => pull(git, repository, prune ? ['--prune'] : [], attempt),

    async list(repository, remote, attempt, pattern) {
      const args = ['ls-remote', '--', remote, ...(pattern ? [pattern] : [])];
      return parseLsRemote(await attempt.runOrThrow(git.command(repository, args))).refs;
    },

    async switchTo(repository, name, remote) {
      const target =
        remote === undefined
          ? ['--detach', '--end-of-options', name]
          : [`--force-create=${name}`, '--track', `refs/remotes/${remote}/${name}`];
      await git.run(repository, ['switch', '--quiet', ...target]);
    },
  };
}
