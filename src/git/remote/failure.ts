// Why a transfer failed, by what ssh, curl and git say.
import { Problem } from '../../problem.js';

/** `forbidden` is by the user's own config; `silent` is a server that never answered; `slow` a transfer that began and then met its limit. */
export type Reason =
  | 'needs-login'
  | 'refused'
  | 'unreachable'
  | 'dropped'
  | 'missing'
  | 'forbidden'
  | 'silent'
  | 'slow'
  | 'other';

/** The connection ended before the login, so the server has done nothing yet. */
export const DROPPED_AT_DOOR =
  /(?:kex|ssh)_exchange_identification|Connection (?:reset|closed) by \S+ port \d+/;

const SIGNS: readonly [Reason, RegExp][] = [
  ['needs-login', /terminal prompts disabled|could not read (?:Username|Password)/i],
  [
    'refused',
    /Permission denied \(|Permission denied, please|Host key verification failed|Too many authentication failures|Authentication failed/i,
  ],
  [
    'unreachable',
    /Could not resolve (?:host|proxy)|ssh: connect to host|Failed to connect to|Couldn't connect to server|unable to (?:connect to|look up) |timed out during banner|Unable to negotiate|certificate (?:problem|verification failed)|ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(?:HOST|NET)UNREACH/i,
  ],
  [
    'missing',
    /does not appear to be a git repository|repository (?:'[^\n]*' )?(?:not found|does not exist)|project[^\n]* could not be found|Cannot find repository|no such repository|HTTP Error: 404/i,
  ],
  ['forbidden', /transport '\w+' not allowed|does not allow the protocol/],
  ['dropped', DROPPED_AT_DOOR],
  [
    'dropped',
    /Connection (?:reset|closed)|closed by remote host|early EOF|unexpected disconnect|hung up unexpectedly|RPC failed|Empty reply from server|Broken pipe|(?:Recv|Send) failure|transfer closed|non-properly terminated|(?:returned error|HTTP Error): (?:429|50[234])|ECONNRESET|socket hang up/i,
  ],
];

export function reasonIn(evidence: string): Reason {
  return SIGNS.find(([, sign]) => sign.test(evidence))?.[0] ?? 'other';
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

const NO_PROMPT = 'nothing can prompt here: run it on a terminal, or set up';

/** The failure of a whole host, in words that fit each of its repositories. */
export function hostProblem(
  host: string,
  { reason, message }: TransferProblem,
  canPrompt: boolean,
): TransferProblem {
  const cause = message
    .replace(/;? ?Could not read from remote repository\.?| (?:for|to access) '[^']*'/g, '')
    .replace(/^unable: /, '');
  if (reason === 'needs-login') {
    const advice = canPrompt ? 'give a name and password' : `${NO_PROMPT} a credential helper`;
    return new TransferProblem(`the host ${host} wants a login (${advice})`, reason, host);
  }
  if (reason !== 'refused')
    return new TransferProblem(`the host ${host} cannot be reached: ${cause}`, reason, host);
  const advice = canPrompt
    ? 'check your key or password'
    : `${NO_PROMPT} ssh-agent, known_hosts or a credential helper`;
  return new TransferProblem(`the host ${host} refused the login: ${cause} (${advice})`, reason, host);
}
