// Listing a remote's refs over ssh. `git ls-remote` can name the default branch only by asking for every ref, which is
// megabytes where a project has many pull requests. So we run the ssh that git would run, and ask for less.
import type { Config } from '../../git/disk/config.js';
import { MAX_OUTPUT_BYTES } from '../../git/git.js';
import { fetchUrl } from '../../git/url-rewrites.js';
import type { Command, Environment } from '../../process/command.js';
import { fromByteString } from '../messages.js';
import type { RemoteRefs } from '../remote-refs.js';
import { sshOperands, uploadPackCommand } from '../ssh-command.js';
import type { TransferAttempt } from '../transfer-attempt.js';
import {
  FLUSH,
  lsRefsRequest,
  parseAdvertisement,
  parseLsRefs,
  parseSections,
  refPrefixes,
} from './ls-refs.js';

const RELEVANT_KEY = /^(?:protocol|remote|url)\.|^extensions\.objectformat$/;

/** True if git may use protocol 2 over ssh for this remote, with nothing added that we do not implement. */
function isPlainSshRemote(env: Environment, config: Config, remote: string): boolean {
  if (env.GIT_ALLOW_PROTOCOL !== undefined || config.isUncertainAbout(RELEVANT_KEY)) return false;
  const policy = config.get('protocol.ssh.allow') ?? config.get('protocol.allow') ?? 'always';
  const version = config.get('protocol.version') ?? '2';
  const unsupportedKeys = [
    `remote.${remote}.vcs`,
    `remote.${remote}.serveroption`,
    'extensions.objectformat',
  ];
  return policy === 'always' && version === '2' && !unsupportedKeys.some((key) => config.mayHave(key));
}

export class SshListings {
  readonly #env: Environment;
  /** The servers that have answered in the old protocol, in which they list all refs unasked. */
  readonly #oldServers = new Set<string>();

  constructor(env: Environment) {
    this.#env = env;
  }

  /** Undefined where git must ask. A failure to connect is thrown, since git would only repeat the login. */
  async list(remote: string, attempt: TransferAttempt): Promise<RemoteRefs | undefined> {
    const { config, cwd } = attempt.request;
    const { route } = attempt;
    // On a terminal, the user would get to see an old server's complaint about our request.
    if (!route?.ssh?.isKnown || attempt.logsInOnTerminal || !isPlainSshRemote(this.#env, config, remote))
      return undefined;
    // Of several values, git takes the first.
    const [uploadPack] = config.getAll(`remote.${remote}.uploadpack`);
    const remoteCommand = uploadPackCommand(fetchUrl(remote, config), uploadPack);
    if (!remoteCommand) return undefined;

    // Sending the request before the server has named its protocol saves a round trip. A last flush ends the session.
    const request = this.#oldServers.has(route.server) ? '' : lsRefsRequest(refPrefixes(config, remote));
    const sshArgs = ['-o', 'SendEnv=GIT_PROTOCOL', ...sshOperands({ ...route.ssh, remoteCommand })];
    const command: Command = {
      program: '/bin/sh',
      // The attempt sets GIT_SSH_COMMAND to our script, as it does for git.
      args: ['-c', `eval "$GIT_SSH_COMMAND" '"$@"'`, 'ssh', ...sshArgs],
      cwd,
      env: { GIT_PROTOCOL: request ? 'version=2' : '' },
      input: request + FLUSH,
      outputEncoding: 'latin1',
      maxBytes: MAX_OUTPUT_BYTES,
    };
    const { problem, ...result } = await attempt.run(command);

    const [greeting, answer] = parseSections(Buffer.from(result.stdout, 'latin1')) ?? [];
    const isVersion2 = greeting?.[0] === 'version 2';
    if (greeting && !isVersion2) this.#oldServers.add(route.server);
    // An old server has listed its refs by the time that it fails on our request.
    let listing: RemoteRefs | undefined;
    if (isVersion2 && answer) listing = parseLsRefs(answer);
    if (!isVersion2 && greeting) listing = parseAdvertisement(greeting);
    const isFailure = !listing && problem && (result.stdout === '' || problem.reason !== 'other');
    attempt.showNotices({
      ...result,
      stderr: fromByteString(result.stderr),
      problem: isFailure ? problem : undefined,
    });
    if (isFailure) throw problem;
    return listing;
  }
}
