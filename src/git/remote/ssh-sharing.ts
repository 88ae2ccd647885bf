// OpenSSH's connection sharing, put between git and the user's own ssh command.

import { writeFileSync } from 'node:fs';
import type { Environment } from '../../process/command.js';
import { quote } from '../../process/quote.js';
import type { Reaper } from '../../process/reaper.js';
import type { SshCommand, SshTarget } from './ssh-command.js';

/** A backstop: the reaper closes each connection as soon as the run is over. */
const IDLE_SECONDS = 15;
/** In the place of a socket: this login has failed, and is not to be tried again. */
export const BARRED = '-';

/**
 * Git calls it as `ssh [OPTIONS] DESTINATION COMMAND`. Only a destination that is listed gets a socket, so
 * a submodule or a hook that goes elsewhere, or by a command of its own, connects as it always did.
 */
const SCRIPT = `#!/bin/sh
if [ -n "$GGMAN_SSH_FOLDER" ] && ! [ . -ef "$GGMAN_SSH_FOLDER" ]; then
  own=$(git config core.sshCommand)
  [ "$own" = "$GGMAN_SSH" ] || exec /bin/sh -c "\${own:-\\"\\\${GIT_SSH:-ssh}\\"} \\"\\$@\\"" ssh "$@"
fi
port= destination= previous=
for word; do
  [ "$previous" = -p ] && port=$word
  destination=$previous previous=$word
done
case $GGMAN_SSH_SOCKETS in *" $destination:$port="*)
  socket=\${GGMAN_SSH_SOCKETS#*" $destination:$port="} && socket=\${socket%% *}
  [ "$socket" != ${BARRED} ] || { echo "ssh: $destination has failed already, and is not tried again" >&2; exit 255; }
  set -- -o ControlMaster=auto -o "ControlPath=$socket" -o ControlPersist=${IDLE_SECONDS} "$@"
esac
[ -z "$GGMAN_SSH_BATCH" ] || set -- -o BatchMode=yes "$@"
[ -z "$GGMAN_SSH_LOG" ] || set -- -E "$GGMAN_SSH_LOG.$$" "$@"
eval "$GGMAN_SSH \\"\\$@\\""
code=$?
[ ! -s "$GGMAN_SSH_LOG.$$" ] || tee -a "$GGMAN_SSH_LOG" <"$GGMAN_SSH_LOG.$$" >&2
exit $code
`;

/** What ssh says, before it connects on its own, where a server allows no further session. */
export const SESSION_REFUSED =
  /^(?:mux_client_request_session: session request failed|ControlSocket \S+ already exists).*\r?\n/gm;

export interface SshManner {
  /** Keeps an ssh that cannot ask from trying empty passwords, which servers count. */
  isBatch: boolean;
  /** A file for a copy of its complaints, where we do not capture them. */
  log: string | undefined;
}

export class SshSharing {
  readonly #folder: string;
  readonly #script: string;
  #sockets = 0;

  constructor(folder: string, reaper: Reaper, env: Environment) {
    this.#folder = folder;
    this.#script = `${folder}/ssh`;
    writeFileSync(this.#script, SCRIPT, { mode: 0o700 });
    const close = 'ssh -F /dev/null -o "ControlPath=$socket" -O exit host';
    const path = `PATH=$PATH:${quote(env.PATH ?? '')}`;
    reaper.add(`for socket in ${folder}/*.sock; do [ -S "$socket" ] && ${path} ${close}; done`);
  }

  newSocket(): string {
    return `${this.#folder}/${this.#sockets++}.sock`;
  }

  env(
    { text, source }: SshCommand,
    cwd: string,
    sockets: [SshTarget, string][],
    { isBatch, log = '' }: SshManner,
  ): Environment {
    return {
      // The weakest way in that works, so that it overrules no setting of a submodule's.
      [source === 'GIT_SSH' ? 'GIT_SSH' : 'GIT_SSH_COMMAND']: this.#script,
      GGMAN_SSH: text,
      GGMAN_SSH_FOLDER: source === 'core.sshCommand' ? cwd : '',
      GGMAN_SSH_SOCKETS: sockets
        .map(([{ destination, port }, socket]) => ` ${destination}:${port}=${socket}`)
        .join(''),
      GGMAN_SSH_BATCH: isBatch ? '1' : '',
      GGMAN_SSH_LOG: log,
    };
  }
}
