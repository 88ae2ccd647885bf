// The field format: the messages between our scripts inside git and us.
//
// A message is a list of `name=value` fields, and a name may be repeated. A script sends a request, and waits for
// one reply. In a request each field ends with a NUL, because a path may hold a line break, and an empty field ends
// the request. In a reply each field is a line, because a shell reads only lines, and the field `next` ends it.
//
//   request `type`                        its other fields
//   credential-get, -store, -erase        cwd, git-dir, config, line…
//   ssh-start                             cwd, ssh, arg…
//   ssh-exit                              code
//
// The scripts' side of this is `scripts/client.sh`.
import { quote } from '../process/quote.js';

/** A string with one character for each byte (latin1). A password need not be UTF-8, and must not change. */
export type ByteString = string;

/** Git has called its credential helper. */
export interface CredentialRequest {
  type: 'credential-get' | 'credential-store' | 'credential-erase';
  cwd: string;
  /** Empty if `GIT_DIR` is not set. */
  gitDir: string;
  /** `GIT_CONFIG_PARAMETERS`, without the settings that make our script the helper. */
  configParameters: string;
  /** What git wrote to the helper. */
  text: ByteString;
}

/** Git, or a program under it, is about to run ssh. */
export interface SshStartRequest {
  type: 'ssh-start';
  cwd: string;
  /** The user's ssh command, as shell code. */
  ssh: string;
  args: string[];
}

/** The ssh that we asked for with `run-ssh` has ended. */
export interface SshExitRequest {
  type: 'ssh-exit';
  code: number;
}

export type ScriptRequest = CredentialRequest | SshStartRequest | SshExitRequest;

export interface ScriptReply {
  /** For the script to print. A credential reaches git this way. */
  stdout?: ByteString;
  stderr?: string;
  /** Arguments for ssh, which go before git's own. */
  sshOptions?: readonly string[];
  /**
   * - `run-ssh`: run ssh, and send `ssh-exit`.
   * - `exit`: end, with ssh's exit code if it ran.
   * - `fail`: end as an ssh that could not connect.
   * - `fall-back`: do what git would have done without us.
   */
  next: 'run-ssh' | 'exit' | 'fail' | 'fall-back';
}

/** A field is never empty, so two NULs in a row are the end of a request. */
export const END_OF_REQUEST = '\0\0';

export function toByteString(text: string): ByteString {
  return Buffer.from(text).toString('latin1');
}

export function fromByteString(bytes: ByteString): string {
  return Buffer.from(bytes, 'latin1').toString();
}

export function parseRequest(message: ByteString): ScriptRequest {
  const fields = message.split('\0');
  const valuesOf = (name: string): ByteString[] =>
    fields.filter((field) => field.startsWith(`${name}=`)).map((field) => field.slice(name.length + 1));
  const textOf = (name: string): string => fromByteString(valuesOf(name)[0] ?? '');

  const type = textOf('type');
  switch (type) {
    case 'ssh-start':
      return { type, cwd: textOf('cwd'), ssh: textOf('ssh'), args: valuesOf('arg').map(fromByteString) };
    case 'ssh-exit':
      return { type, code: Number(textOf('code')) };
    case 'credential-get':
    case 'credential-store':
    case 'credential-erase':
      return {
        type,
        cwd: textOf('cwd'),
        gitDir: textOf('git-dir'),
        configParameters: textOf('config'),
        text: `${valuesOf('line').join('\n')}\n`,
      };
    default:
      throw new Error(`a script sent the unknown request "${type}"`);
  }
}

export function formatReply({ stdout = '', stderr = '', sshOptions, next }: ScriptReply): Uint8Array {
  const fieldsFor = (name: string, text: ByteString): ByteString[] =>
    text
      .split('\n')
      .filter(Boolean)
      .map((line) => `${name}=${line}\n`);
  const fields = [...fieldsFor('stdout', stdout), ...fieldsFor('stderr', toByteString(stderr))];
  if (sshOptions) fields.push(`ssh-options=${toByteString(sshOptions.map(quote).join(' '))}\n`);
  fields.push(`next=${next}\n`);
  return Buffer.from(fields.join(''), 'latin1');
}
