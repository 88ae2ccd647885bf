// Why a transfer failed. Git has no exit codes for this, so we go by the messages of git, curl and ssh.
// A message only decides whether to try again and what to check next. By itself it never fails a whole host.
import { Problem } from '../problem.js';

export type Reason =
  /** The server has no such repository. */
  | 'missing'
  /** The user's own config does not allow the protocol. */
  | 'forbidden'
  /** Ssh could not log in. */
  | 'refused'
  | 'unreachable'
  /** The transfer has used up its time. */
  | 'silent'
  /** The server turned the request away because of load. */
  | 'overloaded'
  /** The server refused a credential that it had accepted earlier in the run. */
  | 'stale-credential'
  /** The connection broke. */
  | 'dropped'
  /** An ssh connection broke that served other transfers too. In a shell loop, this one might have been spared. */
  | 'shared-connection-dropped'
  | 'other';

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'), 'i');
}

/** The first match decides. */
const MESSAGES: readonly { reason: Reason; pattern: RegExp }[] = [
  {
    reason: 'refused',
    pattern: /Permission denied \(|Host key verification failed|Too many authentication failures/,
  },
  {
    reason: 'unreachable',
    pattern: anyOf(
      /Could not resolve host|ssh: connect to host|Failed to connect to|unable to (?:connect to|look up) /,
      /Operation too slow/,
      /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(?:HOST|NET)UNREACH/,
    ),
  },
  {
    reason: 'missing',
    pattern: anyOf(
      /does not appear to be a git repository|repository (?:'[^\n]*' )?(?:not found|does not exist)/,
      /project[^\n]* could not be found|Cannot find repository|no such repository|HTTP Error: 404/,
    ),
  },
  { reason: 'forbidden', pattern: /transport '\w+' not allowed|does not allow the protocol/ },
  // Nginx answers 503 where its rate limit is exceeded.
  { reason: 'overloaded', pattern: /(?:returned error:|HTTP Error:|RPC failed; HTTP) (?:429|503)/ },
  {
    reason: 'dropped',
    pattern: anyOf(
      /Connection (?:reset|closed)|closed by remote host|Broken pipe|ECONNRESET|socket hang up/,
      /early EOF|unexpected disconnect|hung up unexpectedly|RPC failed/,
      /Empty reply from server|(?:Recv|Send) failure|transfer closed|non-properly terminated|SSL_ERROR_SYSCALL/,
      /(?:returned error|HTTP Error): 50[24]/,
    ),
  },
];

/** What a server's hook prints says nothing about the connection. */
function withoutHookOutput(stderr: string): string {
  return stderr.replace(/^remote: (?!.*(?:repository|project)).*/gim, '');
}

export function reasonIn(stderr: string): Reason {
  const messages = withoutHookOutput(stderr);
  return MESSAGES.find(({ pattern }) => pattern.test(messages))?.reason ?? 'other';
}

/**
 * True if ssh says that the server hung up before its greeting, so that no login can have been tried.
 * Ssh says the same when a jump host hangs up, also after a login there, but then names the peer UNKNOWN.
 */
export function wasClosedBeforeGreeting(stderr: string): boolean {
  return /^(?:kex|ssh)_exchange_identification: /m.test(stderr) && !stderr.includes('by UNKNOWN port');
}

export class TransferProblem extends Problem {
  constructor(
    message: string,
    readonly reason: Reason = reasonIn(message),
    /** Present where the host has failed, and not just this repository. */
    readonly host?: string,
  ) {
    super('failed', message);
  }
}

/** A transfer that receives nothing for this long fails. */
export const SILENCE_SECONDS = 60;
/** The start of a piece of advice. The caller appends what to set up, such as "a credential helper". */
export const NO_PROMPT = 'nothing can prompt here: run it on a terminal, or set up';

export function hostUnreachable(host: string, cause: string): TransferProblem {
  return new TransferProblem(`the host ${host} cannot be reached: ${cause}`, 'unreachable', host);
}

export function hostSilent(host: string, seconds: number): TransferProblem {
  return new TransferProblem(`the host ${host} cannot be reached: no answer in ${seconds} s`, 'silent', host);
}

export function loginRefused(
  host: string,
  cause: string,
  { canPrompt }: { canPrompt: boolean },
): TransferProblem {
  const advice = canPrompt ? 'check your key or password' : `${NO_PROMPT} ssh-agent and known_hosts`;
  return new TransferProblem(`the host ${host} refused the login: ${cause} (${advice})`, 'refused', host);
}
