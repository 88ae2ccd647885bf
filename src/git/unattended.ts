// The environment for a program that runs without a terminal, beside many others. Where git or ssh would ask a
// person, it must fail at once: it may not wait unseen, open a window, or make up an answer.
import type { Environment } from '../process/command.js';
import type { Processes } from '../process/processes.js';
import askpassScript from './unattended-askpass.sh';

const NO_EDITOR =
  'echo "an editor cannot open here; give the text as an option, or run one at a time" >&2; false';
/** Editors that a user sets in order to accept git's text without being asked. */
const ANSWERS_BY_ITSELF = /^(?:true|:|cat)$/;

/** Makes git fail where it would open an editor. */
export function withoutEditor(env: Environment): Environment {
  if (ANSWERS_BY_ITSELF.test(env.GIT_EDITOR ?? '')) return {};
  if (env.GIT_SEQUENCE_EDITOR) return { GIT_EDITOR: NO_EDITOR };
  return { GIT_EDITOR: NO_EDITOR, GIT_SEQUENCE_EDITOR: NO_EDITOR };
}

/** Makes git and ssh fail where they would ask. Having no terminal stops most prompts, and this stops the windows. */
export function unattendedEnvironment(env: Environment): Environment {
  const noWindow =
    env.SSH_ASKPASS_REQUIRE === 'force' ? {} : { SSH_ASKPASS_REQUIRE: 'never', SSH_ASKPASS: '' };
  return { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never', ...noWindow, ...withoutEditor(env) };
}

/** True if an ssh without a terminal would ask through the user's askpass program. */
export function hasAskpass(env: Environment): boolean {
  if (!env.SSH_ASKPASS || env.SSH_ASKPASS_REQUIRE === 'never') return false;
  return env.SSH_ASKPASS_REQUIRE === 'force' || !!env.DISPLAY || !!env.WAYLAND_DISPLAY;
}

/**
 * The variables that keep an ssh without a terminal from sending an empty password. `BatchMode` does that too, but
 * reaches neither a jump host nor an ssh that another program starts. `env` is the environment without them.
 */
export function passwordGuard(processes: Processes, env: Environment): Environment {
  if (hasAskpass(env)) return {};
  const script = processes.temporaryScript('askpass', askpassScript);
  return script ? { SSH_ASKPASS: script, SSH_ASKPASS_REQUIRE: 'force' } : {};
}
