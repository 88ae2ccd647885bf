import { isTaken, readText } from '../../files/read.js';
import { messageOf, Problem } from '../../problem.js';
import type { Command, Environment } from '../../process/command.js';
import { complaintOf, type Git, LARGEST_ANSWER, linesOf, UNTRANSLATED } from '../git.js';
import type { Repository } from '../repository.js';
import { resolveRef } from '../resolve-ref.js';
import { operationOnDisk } from '../status/operation.js';
import { unattendedEnvironment } from '../unattended.js';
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

export function transportWithGit(git: Git, env: Environment, cwd: string): Transport {
  async function talk(command: Command, line: Line): Promise<string> {
    const quiet = { ...UNTRANSLATED, ...unattendedEnvironment(env), GIT_MERGE_AUTOEDIT: 'no' };
    const ran = await line.run({ ...command, env: { ...command.env, ...quiet }, maxBytes: LARGEST_ANSWER });
    if (!ran.problem) return ran.stdout;
    // A merge reports its conflicts on standard output.
    const conflicts = ran.stdout.match(/^(?:CONFLICT|Automatic merge failed).*\n/gm)?.join('');
    throw conflicts
      ? new Problem('failed', complaintOf({ ...ran, stderr: ran.stderr + conflicts }))
      : ran.problem;
  }

  // Progress is a sign of life, and on some systems the only one.
  const talkIn = (
    repository: Repository,
    line: Line,
    name: string,
    ...args: (string | false | undefined)[]
  ): Promise<string> =>
    talk(
      git.command(repository, [name, '--progress', ...args.filter((arg) => typeof arg === 'string')]),
      line,
    );

  /** Most clones get nothing new, and a fetch alone spares them a merge. With submodules a pull may do more. */
  async function isStillCurrent(
    repository: Repository,
    head: string | undefined,
    line: Line,
    prune?: boolean,
  ): Promise<boolean> {
    const upstream = `${repository.branch}@{upstream}`;
    const wasCurrent =
      head !== undefined && head === (await resolveRef(git, repository, upstream).catch(() => undefined));
    if (!wasCurrent || isTaken(`${repository.path}/.gitmodules`) || operationOnDisk(repository.gitDir))
      return false;
    await talkIn(repository, line, 'fetch', prune && '--prune');
    const { count, toMerge } = lastFetched(repository);
    return count === 0 || toMerge.join() === head;
  }

  return {
    async clone(request, line) {
      const [name = '', ...args] = cloneArguments(request);
      const isQuiet = request.gitArgs.some((arg) => arg === '-q' || arg === '--quiet');
      await talk(
        {
          program: 'git',
          args: [name, ...(isQuiet ? [] : ['--progress']), ...args],
          cwd,
          onStderr: request.onProgress,
        },
        line,
      );
    },

    async fetch(repository, { remote, prune, commit, append }, line) {
      await talkIn(repository, line, 'fetch', prune && '--prune', append && '--append', '--', remote, commit);
    },

    async pull(repository, { prune }, line) {
      const from = await resolveRef(git, repository, 'HEAD');
      if (line.lendsTerminal || !(await isStillCurrent(repository, from, line, prune))) {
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
      const output = await talk(
        git.command(repository, ['ls-remote', '--', remote, ...(pattern ? [pattern] : [])]),
        line,
      );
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
