// Connects the moves of git/checkout, which lies in a lower layer, to a stage's transfers.
import type { CheckoutNetwork } from '../git/checkout/types.js';
import { getOrCreate } from '../iter/get-or-create.js';
import type { Needs } from './context.js';
import { type RunTransfer, type Transfers, withLogins } from './transfers.js';

export function checkoutNetwork(
  context: Needs<'git' | 'surroundings' | 'network'>,
  transfers: Transfers,
  signal: AbortSignal,
): CheckoutNetwork {
  // All the transfers of one repository share a time limit. A submodule has its own.
  const transfersByGitDir = new Map<string, Promise<RunTransfer>>();
  return {
    async run(repository, remote, command) {
      const runTransfer = await getOrCreate(transfersByGitDir, repository.gitDir, () =>
        transfers.forRepository(repository, signal),
      );
      return runTransfer(remote, (_transport, attempt) => attempt.runOrThrow(command));
    },
    withCredentials: (repository, work) => withLogins(context, repository, signal, work),
  };
}
