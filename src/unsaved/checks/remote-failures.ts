// The check that every remote has answered. Without an answer, there is no all-clear.

import type { CheckTarget } from './check-target.js';
import type { Finding } from './finding.js';

export async function checkRemotesAnswered(target: CheckTarget): Promise<Finding[]> {
  // A worktree that was reached through its repository has the same remotes, whose failures that one reports.
  if (!target.ownsRefs && target.repository !== target.top) return [];
  const failures = (await target.remoteCommits())?.failures ?? [];
  return failures.map(({ attempt, problem: { message, host } }) => ({
    kind: 'unknown',
    detail: `could not ${attempt}: ${message}`,
    suggestedFix: { advice: 'try again, or judge by the last fetch with --offline' },
    isUnreachable: true,
    hostFailure: host === undefined ? undefined : { host, message },
  }));
}
