import { Problem } from '../../problem.js';
import type { Config } from '../disk/config.js';
import type { Repository } from '../repository.js';

export interface CloneRequest {
  url: string;
  destination: string;
  /** The user's own arguments for `git clone`. */
  gitArgs: readonly string[];
  remote?: string;
  bare?: boolean;
}

export interface TransferMode {
  /** With the terminal, so that git can prompt and show its progress. */
  attached: boolean;
  signal: AbortSignal;
}

/** Talks to remotes: git does, or isomorphic-git where git is missing. */
export interface Transport {
  clone: (request: CloneRequest, mode: TransferMode) => Promise<void>;
  fetch: (repository: Repository, mode: TransferMode) => Promise<void>;
  pull: (repository: Repository, mode: TransferMode) => Promise<void>;
  /** In a fresh clone, checks out a branch of its remote. */
  switchTo: (repository: Repository, remote: string, branch: string) => Promise<void>;
}

// What ssh and git say when they would have asked, and when a connection ends half way.
const WOULD_PROMPT =
  /terminal prompts disabled|could not read (?:Username|Password)|Permission denied \(|Permission denied, please|Host key verification failed|Too many authentication failures|Authentication failed/i;
const DROPPED =
  /(?:kex|ssh)_exchange_identification|Connection (?:reset|closed)|closed by remote host|early EOF|unexpected disconnect|hung up unexpectedly|RPC failed|Empty reply from server|Broken pipe|(?:Recv|Send) failure|transfer closed|non-properly terminated|(?:returned error|HTTP Error): (?:429|50[234])|ECONNRESET|socket hang up/i;

export class TransferProblem extends Problem {
  readonly reason: 'prompt' | 'dropped' | 'other';

  /** `evidence` is all that was said, of which `message` may be only a part. */
  constructor(message: string, evidence: string = message) {
    const reason = WOULD_PROMPT.test(evidence) ? 'prompt' : DROPPED.test(evidence) ? 'dropped' : 'other';
    const hint =
      'nothing can prompt here: run it on a terminal, or set up ssh-agent, known_hosts or a credential helper';
    super('failed', reason === 'prompt' ? `${message} (${hint})` : message);
    this.reason = reason;
  }
}

/** The URL that git connects to: the longest `insteadOf` that matches is replaced. */
export function effectiveUrl(url: string, config: Config): string {
  const [rule] = config
    .named('url', 'insteadof')
    .filter(({ value }) => value && url.startsWith(value))
    .sort((a, b) => (b.value?.length ?? 0) - (a.value?.length ?? 0));
  return rule ? rule.subsection + url.slice(rule.value?.length) : url;
}
