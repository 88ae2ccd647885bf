// A git command that talks to a remote goes through the run's network, like our own transfers.

import type { Needs } from '../../context/context.js';
import { repositoryOf } from '../../fleet/repository-of.js';
import { fullConfig } from '../../fleet/transfers.js';
import { Config } from '../../git/disk/config.js';
import { TransferProblem } from '../../git/remote/failure.js';
import { type GitCall, urlsOfCall, withoutAlias } from '../../git/remote/git-command.js';
import type { Ran } from '../../git/remote/line.js';
import { Patience } from '../../git/remote/patience.js';
import { assertNoConflicts } from '../../git/remote/with-git.js';
import type { Repository } from '../../git/repository.js';
import { type Command, type Outcome, TIMED_OUT } from '../../process/command.js';
import type { Wiring } from '../../process/direct.js';

/** `error` is what the exit code and the output do not tell. */
export type Executed = Outcome & { error?: unknown };

/** For a host's failure, the exit code of the command that met it. Those that are not run then have the same. */
const codes = new WeakMap<TransferProblem, number>();
/** Git's own code for a remote that it cannot read. */
const FATAL = 128;

/** Undefined where the call talks to no remote in this repository, and is to be run as any other. */
export async function runRemoteGit(
  context: Needs<'cwd' | 'network' | 'git' | 'open' | 'surroundings'>,
  call: GitCall,
  command: Command & { signal: AbortSignal },
  { wiring, timeoutSeconds }: { wiring?: Wiring; timeoutSeconds?: number },
): Promise<Executed | undefined> {
  let repository: Repository;
  let config: Config;
  try {
    repository = await repositoryOf(context, { path: command.cwd });
    config = Config.layered([await fullConfig(context, repository), call.settings]);
  } catch {
    // Git will say what is wrong with it.
    return undefined;
  }
  const words = withoutAlias(call.words, config);
  const urls = urlsOfCall(words, config, repository.branch);
  if (!urls) return undefined;

  // The command has a time-out of its own, so ours is only for a server that never answers.
  const patience = new Patience(timeoutSeconds === undefined ? undefined : 0, { untilAnswer: true });
  const passage = { urls, config, cwd: command.cwd, signal: command.signal, patience, isRepeatable: false };
  let ran: Ran | undefined;
  try {
    return await (await context.network).pass(passage, async (line) => {
      ran = await line.run(command, wiring);
      if (ran.problem) throw ran.problem;
      if (words[0] === 'pull') await assertNoConflicts(context.git, repository);
      return ran;
    });
  } catch (error) {
    if (!ran && error instanceof TransferProblem)
      return {
        code: codes.get(error) ?? FATAL,
        stdout: '',
        stderr: `${error.message}\n`,
        truncated: false,
        error,
      };
    if (!ran || command.signal.aborted) throw error;
    if (error instanceof TransferProblem) codes.set(error, ran.code);
    const wasCutOff = ran.code === TIMED_OUT && timeoutSeconds === undefined;
    return error === ran.problem && !wasCutOff ? ran : { ...ran, error };
  }
}
