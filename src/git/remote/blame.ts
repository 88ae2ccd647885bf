// What one failed transfer says of its hosts.
import { DROPPED_AT_DOOR, hostProblem, type TransferProblem } from './failure.js';
import { isConnected, type Visit } from './login.js';

interface Circumstances {
  /** The transfer had its time, so that silence is the host's fault. */
  isFresh: boolean;
  canPrompt: boolean;
}

function isOfHost({ reason, message }: TransferProblem, isFresh: boolean): boolean {
  if (reason === 'silent') return isFresh;
  return ['refused', 'unreachable', 'needs-login'].includes(reason) || DROPPED_AT_DOOR.test(message);
}

/** Of a command's several hosts, the one without its connection is at fault, or else the one that is named. */
function isAtFault(visit: Visit, isOnlyHost: boolean, message: string): boolean {
  if (isOnlyHost) return !(visit.isFirst && isConnected(visit));
  return visit.socket ? !isConnected(visit) : message.includes(visit.route.server.replace(/:\d+$/, ''));
}

/** Notes it in their logins. Gives the problem to report, or undefined for another try. */
export function blame(
  problem: TransferProblem,
  visits: readonly Visit[],
  { isFresh, canPrompt }: Circumstances,
): TransferProblem | undefined {
  const { reason, message } = problem;
  const isOnlyHost = visits.length === 1;
  let reported = problem;
  for (const visit of visits.filter(({ login }) => !login.failure)) {
    const { route, login, isFirst } = visit;
    if (!isOfHost(problem, isFresh) || !isAtFault(visit, isOnlyHost, message)) {
      if (reason === 'missing' || isConnected(visit)) visit.reached();
      continue;
    }
    const ofHost = hostProblem(route.server, problem, canPrompt);
    // Asking without a login costs nothing, and the host's public repositories need none.
    if (reason === 'needs-login') visit.reached();
    else if (isFirst) login.failure = ofHost;
    else if (reason === 'refused' && route.ssh && route.mayUseTerminal && canPrompt) {
      login.goSingly();
      return undefined;
    }
    // A web server may refuse one repository to a login that is good for the others.
    else if (route.ssh || reason !== 'refused') login.doubt();
    if (isOnlyHost && (isFirst || reason !== 'silent')) reported = ofHost;
  }
  return reported;
}
