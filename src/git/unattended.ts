import type { Environment } from '../process/command.js';

const NO_EDITOR =
  'echo "an editor cannot open here; give the text as an option, or run one at a time" >&2; false';

/** An editor would wait unseen. One that the user has set up to answer without a person stays. */
export function withoutEditor(env: Environment): Environment {
  if (/^(?:true|:|cat)$/.test(env.GIT_EDITOR ?? '')) return {};
  return { GIT_EDITOR: NO_EDITOR, ...(!env.GIT_SEQUENCE_EDITOR && { GIT_SEQUENCE_EDITOR: NO_EDITOR }) };
}

/** Makes git and ssh fail where they would ask. Having no terminal stops most prompts; this stops the windows. */
export function unattendedEnvironment(env: Environment): Environment {
  return {
    GIT_TERMINAL_PROMPT: '0',
    GCM_INTERACTIVE: 'never',
    ...(env.SSH_ASKPASS_REQUIRE !== 'force' && { SSH_ASKPASS_REQUIRE: 'never', SSH_ASKPASS: '' }),
    ...withoutEditor(env),
  };
}
