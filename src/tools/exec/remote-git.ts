// A git command that talks to a remote goes through the run's network, like our own transfers.

import type { Needs } from '../../context/context.js';
import { fullConfig } from '../../context/transfers.js';
import { Config } from '../../git/disk/config.js';
import type { Repository } from '../../git/repository.js';
import { withoutEditor } from '../../git/unattended.js';
import { type Command, type ProcessResult, TIMED_OUT } from '../../process/command.js';
import type { StdioMode } from '../../process/direct.js';
import { repositoryOf } from '../../record/repository-of.js';
import { TransferProblem } from '../../remote/failure.js';
import { type GitCall, urlsOfCall, withoutAlias } from '../../remote/git-command.js';
import { TimeBudget } from '../../remote/time-budget.js';
import type { TransferResult } from '../../remote/transfer-attempt.js';
import { assertNoConflicts, maySign } from '../../remote/with-git.js';

/** `error` is what the exit code and the output do not tell. */
export type Executed = ProcessResult & { error?: unknown };

/** For a host's failure, the exit code of the command that met it. Those that are not run then have the same. */
const codes = new WeakMap<TransferProblem, number>();
/** Git's own code for a remote that it cannot read. */
const FATAL = 128;
/**
 * Where our shared connection drops, it takes along commands that the loop would not yet have begun. These
 * have done nothing until their fetch is through, and are the only ones to start over.
 */
const FETCHES_FIRST = /^(?:fetch|pull|ls-remote)$/;

/** Undefined where the call talks to no remote in this repository, and is to be run as any other. */
export async function runRemoteGit(
  context: Needs<'cwd' | 'env' | 'network' | 'git' | 'open' | 'surroundings'>,
  call: GitCall,
  command: Command & { signal: AbortSignal },
  { wiring, timeoutSeconds }: { wiring?: StdioMode; timeoutSeconds?: number },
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

  const passage = {
    urls,
    config,
    cwd: command.cwd,
    signal: command.signal,
    patience: new TimeBudget(timeoutSeconds),
    isUsers: true,
  };
  // The line keeps the time, which does not run while another command has the terminal.
  const timed = {
    ...command,
    timeoutMs: undefined,
    env: { ...(!wiring && withoutEditor(context.env)), ...command.env },
  };
  const manner = { wiring, needsPerson: await maySign(context.git, repository, config, words) };
  let ran: TransferResult | undefined;
  try {
    return await (await context.network).schedule(passage, async (line) => {
      ran = await line.run(timed, manner);
      const isUndone =
        line.callers[0]?.isBystander && ran.stdout === '' && FETCHES_FIRST.test(call.words[0] ?? '');
      if (ran.problem && isUndone) ran = await line.run(timed, manner);
      if (ran.problem) throw ran.problem;
      if (words[0] === 'pull') await assertNoConflicts(context.git, repository);
      return ran;
    });
  } catch (error) {
    if (command.signal.aborted || (!ran && !(error instanceof TransferProblem))) throw error;
    if (!(error instanceof TransferProblem)) return { ...(ran as TransferResult), error };
    const code = error.reason === 'silent' ? TIMED_OUT : (ran?.code ?? codes.get(error) ?? FATAL);
    codes.set(error, code);
    const outcome = ran ?? { stdout: '', stderr: `${error.message}\n`, truncated: false };
    return { ...outcome, code, ...(error.host && { error }) };
  }
}
