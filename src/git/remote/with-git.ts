import type { Command, Environment } from '../../process/command.js';
import type { Processes } from '../../process/processes.js';
import { Config } from '../disk/config.js';
import { complaintOf, type Git, UNTRANSLATED } from '../git.js';
import type { Repository } from '../repository.js';
import { unattendedEnvironment } from '../unattended.js';
import { type CloneRequest, type TransferMode, TransferProblem, type Transport } from './transport.js';

export function cloneArguments({ url, destination, gitArgs, remote, bare }: CloneRequest): string[] {
  const shape = bare ? ['--bare'] : remote ? [`--origin=${remote}`] : [];
  return ['clone', ...shape, ...gitArgs, '--', url, destination];
}

interface Parts {
  git: Git;
  processes: () => Promise<Processes>;
  env: Environment;
  cwd: string;
  userConfig: Config;
}

export function transportWithGit({ git, processes, env, cwd, userConfig }: Parts): Transport {
  /** Unable to ask, ssh tries empty passwords, which servers count. The user's own command stays as it is. */
  function sshBatchMode({ args }: Command, config: Config): Environment {
    const hasOwnCommand =
      env.GIT_SSH_COMMAND ||
      env.GIT_SSH ||
      env.SSH_ASKPASS_REQUIRE === 'force' ||
      config.mayHave('core.sshcommand') ||
      config.hasDoubtAbout(/^core\.sshcommand$/) ||
      args.some((arg) => /sshcommand|include/i.test(arg));
    return hasOwnCommand ? {} : { GIT_SSH_COMMAND: 'ssh -o BatchMode=yes' };
  }

  async function transfer(
    command: Command,
    config: Config,
    { attached, signal }: TransferMode,
  ): Promise<void> {
    if (attached) {
      const { code } = await (await processes()).attach(
        { ...command, signal },
        { input: 'terminal', output: 'stderr' },
      );
      if (code !== 0) throw new TransferProblem(`git ended with exit code ${code}`);
      return;
    }
    const quiet = { ...UNTRANSLATED, ...unattendedEnvironment(env), ...sshBatchMode(command, config) };
    const outcome = await (await processes()).capture({
      ...command,
      env: { ...command.env, ...quiet },
      signal,
    });
    if (outcome.code === 0) return;
    // A merge reports its conflicts on standard output.
    const conflicts = outcome.stdout.match(/^(?:CONFLICT|Automatic merge failed).*\n/gm)?.join('') ?? '';
    throw new TransferProblem(
      complaintOf({ ...outcome, stderr: outcome.stderr + conflicts }),
      outcome.stderr,
    );
  }

  const inRepository = (args: string[]) => (repository: Repository, mode: TransferMode) =>
    transfer(
      git.command(repository, args, { GIT_MERGE_AUTOEDIT: 'no' }),
      Config.layered([userConfig, repository.config]),
      mode,
    );

  return {
    clone: (request, mode) =>
      transfer({ program: 'git', args: cloneArguments(request), cwd }, userConfig, mode),
    fetch: inRepository(['fetch', '--all']),
    pull: inRepository(['pull']),
    async switchTo(repository, remote, branch) {
      const start = `refs/remotes/${remote}/${branch}`;
      await git.run(repository, ['switch', '--quiet', `--create=${branch}`, '--track', start]);
    },
  };
}
