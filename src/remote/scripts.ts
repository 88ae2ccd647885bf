// Putting our two shell scripts into the environment of a git command: one as its credential helper, and one as
// its ssh command. They travel in variables and not in files, because a hook in the background may still need
// them after the run's private folder is gone.
import type { Environment } from '../process/command.js';
import { quote } from '../process/quote.js';
import clientScript from './scripts/client.sh';
import credentialHelperScript from './scripts/credential-helper.sh';
import sshScript from './scripts/ssh.sh';
import type { SshCommand } from './ssh-command.js';

/** Tells a script where to reach us, and under which git command it runs. */
export interface ScriptAddress {
  folder: string;
  commandNumber: number;
}

/**
 * The empty helper hides the user's helpers. Git drops the path from a request unless it is told to keep it,
 * and the user's settings may go by the path. `git credential` drops it later if they do not.
 */
const OUR_CONFIG = [
  `'credential.helper='`,
  `'credential.useHttpPath=true'`,
  `'credential.helper=!eval "$GGMAN_CREDENTIAL_HELPER"'`,
].join(' ');

/** Every program under git inherits the scripts, so they are kept small. */
function withoutComments(script: string): string {
  return script.replace(/^\s*(?:#.*)?\n/gm, '').trimEnd();
}

const CREDENTIAL_HELPER = withoutComments(clientScript + credentialHelperScript);
const SSH = withoutComments(clientScript + sshScript);

function addressVariables({ folder, commandNumber }: ScriptAddress): string {
  return `gg_folder=${quote(folder)} gg_command=${commandNumber}`;
}

/**
 * The `GIT_CONFIG_PARAMETERS` that the helper script reports, if no `git -c` has added to those in `env`. The script
 * puts the meaningless setting `ggman.login` in the place of `OUR_CONFIG`.
 */
export function unchangedConfigParameters(env: Environment): string {
  return withParameters(env, `'ggman.login=1'`);
}

function withParameters({ GIT_CONFIG_PARAMETERS: before }: Environment, added: string): string {
  return before ? `${before} ${added}` : added;
}

/** The variables that make `credential-helper.sh` git's only helper. `env` is the environment without them. */
export function credentialHelperEnv(address: ScriptAddress, env: Environment): Environment {
  const variables = `${addressVariables(address)} gg_our_config=${quote(OUR_CONFIG)}`;
  return {
    GIT_CONFIG_PARAMETERS: withParameters(env, OUR_CONFIG),
    GGMAN_CREDENTIAL_HELPER: `${variables}\n${CREDENTIAL_HELPER}`,
  };
}

/** Takes out the line in which git blames our helper, after that has printed the real cause. */
export function withoutHelperComplaint(stderr: string): string {
  return stderr.replace(/^.*\$GGMAN_CREDENTIAL_HELPER.*\n/gm, '');
}

/** The variables that make `ssh.sh` git's ssh command. */
export function sshEnv(address: ScriptAddress, ssh: SshCommand, cwd: string): Environment {
  const variables = [
    addressVariables(address),
    `gg_ssh=${quote(ssh.text)}`,
    `gg_default_ssh=${quote(ssh.defaultText)}`,
    `gg_repository=${quote(ssh.isFromEnvironment ? '' : cwd)}`,
  ].join(' ');
  // Git tells the kind of an ssh command by its first word, so ours is a shell function named `ssh`.
  return {
    GIT_SSH_COMMAND: `ssh () { unset -f ssh; ${variables}; eval "$GGMAN_SSH"; }; ssh`,
    GGMAN_SSH: SSH,
  };
}
