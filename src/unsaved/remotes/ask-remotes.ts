// The refs that each remote of a repository has now.

import type { RunTransfer } from '../../context/transfers.js';
import type { Config } from '../../git/disk/config.js';
import type { Refs } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { applyRefspec } from '../../git/refspec.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { StatusReader } from '../../git/status/reader.js';
import { TransferProblem } from '../../remote/failure.js';

export interface Asking {
  /** All that git reads in the repository. */
  config: Config;
  /** Undefined where no remote is to be asked. */
  contact: RunTransfer | undefined;
  /** For a remote's name or a URL. */
  whyNoCopy: (remote: string) => string | undefined;
}

/** A remote, or one of its push URLs. */
export interface Remote {
  name: string;
  /** That name, or the URL. */
  address: string;
  /** By the remote's own names for them. */
  refs: Refs;
  /** Where it is not, its remote-tracking refs stand for it. */
  isAsked: boolean;
  takesPushes: boolean;
}

export interface Answers {
  remotes: Remote[];
  /** The remotes that are no second copy, each with words that say why. */
  lost: Map<string, string>;
  unreachable: RemoteFailure[];
}

/** The remote's name for what a remote-tracking ref is a copy of. */
export function sourceOf({ config }: Repository, remote: string, ref: string): string | undefined {
  return [...config.getAll(`remote.${remote}.fetch`), `${HEADS}*:${REMOTES}${remote}/*`]
    .map((refspec) => applyRefspec(refspec.replace(/^\+?(.*):(.*)$/, '$2:$1'), ref))
    .find(Boolean);
}

async function asLastFetched(reader: StatusReader, remote: string): Promise<Refs> {
  const refs = new Map<string, string>();
  for (const [ref, oid] of await reader.fact('trackingRefs')) {
    const name = ref === `${REMOTES}${remote}/HEAD` ? 'HEAD' : sourceOf(reader.repository, remote, ref);
    if (name) refs.set(name, oid);
  }
  return refs;
}

export interface RemoteFailure {
  /** What could not be done, as in "ask origin". */
  attempt: string;
  problem: TransferProblem;
}

export async function askRemotes(
  reader: StatusReader,
  { config, contact, whyNoCopy }: Asking,
): Promise<Answers> {
  const { repository } = reader;
  const { remotes, lost, unreachable }: Answers = { remotes: [], lost: new Map(), unreachable: [] };
  const list = async (address: string): Promise<Refs | TransferProblem | undefined> =>
    contact?.(address, (transport, line) => transport.list(repository, address, line)).catch(
      (error: unknown) => {
        if (error instanceof TransferProblem) return error;
        throw error;
      },
    );

  for (const name of remotesOf(repository).keys()) {
    const pushUrls = config.getAll(`remote.${name}.pushurl`);
    const why = whyNoCopy(name);
    const answer = why ? undefined : await list(name);
    const failure = answer instanceof TransferProblem ? answer : undefined;
    if (why || failure?.reason === 'missing') lost.set(name, why ?? 'is gone');
    else if (answer && !failure)
      remotes.push({
        name,
        address: name,
        refs: answer as Refs,
        isAsked: true,
        takesPushes: pushUrls.length === 0,
      });
    else {
      if (failure) unreachable.push({ attempt: `ask ${name}`, problem: failure });
      remotes.push({
        name,
        address: name,
        refs: await asLastFetched(reader, name),
        isAsked: false,
        takesPushes: true,
      });
    }
    for (const address of pushUrls.filter((url) => !whyNoCopy(url))) {
      // It is often a made-up one, to keep pushes from happening.
      const refs = await list(address);
      if (refs && !(refs instanceof TransferProblem))
        remotes.push({ name, address, refs, isAsked: true, takesPushes: true });
    }
  }
  return { remotes, lost, unreachable };
}
