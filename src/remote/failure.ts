// Why a transfer failed. The words of git and curl only hint at what to try or check next, and fail no host.
import { Problem } from '../problem.js';

/** `forbidden` is by the user's own config, `refused` is ssh's login, and `silent` has used up its time. */
export type Reason = 'missing' | 'forbidden' | 'refused' | 'unreachable' | 'silent' | 'dropped' | 'other';

const SIGNS: readonly [Reason, RegExp][] = [
  ['refused', /Permission denied \(|Host key verification failed|Too many authentication failures/],
  [
    'unreachable',
    /Could not resolve host|ssh: connect to host|Failed to connect to|unable to (?:connect to|look up) |Operation too slow|ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(?:HOST|NET)UNREACH/i,
  ],
  [
    'missing',
    /does not appear to be a git repository|repository (?:'[^\n]*' )?(?:not found|does not exist)|project[^\n]* could not be found|Cannot find repository|no such repository|HTTP Error: 404/i,
  ],
  ['forbidden', /transport '\w+' not allowed|does not allow the protocol/],
  [
    'dropped',
    /Connection (?:reset|closed)|closed by remote host|early EOF|unexpected disconnect|hung up unexpectedly|RPC failed|Empty reply from server|Broken pipe|(?:Recv|Send) failure|transfer closed|non-properly terminated|SSL_ERROR_SYSCALL|(?:returned error|HTTP Error): (?:429|50[234])|ECONNRESET|socket hang up/i,
  ],
];

export function reasonIn(evidence: string): Reason {
  // What a server's hook prints says nothing of the line.
  const own = evidence.replace(/^remote: (?!.*(?:repository|project)).*/gim, '');
  return SIGNS.find(([, sign]) => sign.test(own))?.[0] ?? 'other';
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

/** How long a line may be dead. */
export const SILENCE_SECONDS = 60;
export const NO_PROMPT = 'nothing can prompt here: run it on a terminal, or set up';

export function unreachable(host: string, cause: string, isSilent = false): TransferProblem {
  const message = `the host ${host} cannot be reached: ${cause}`;
  return new TransferProblem(message, isSilent ? 'silent' : 'unreachable', host);
}

export function refused(host: string, cause: string, canAsk: boolean): TransferProblem {
  const advice = canAsk ? 'check your key or password' : `${NO_PROMPT} ssh-agent and known_hosts`;
  return new TransferProblem(`the host ${host} refused the login: ${cause} (${advice})`, 'refused', host);
}
