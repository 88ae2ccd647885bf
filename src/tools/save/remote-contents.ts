// What the remotes of a repository are shown to have.

import { isAbsolute } from 'node:path';
import type { IsolatedGit } from '../../archive/isolated-git.js';
import type { RunTransfer } from '../../context/transfers.js';
import type { Refs } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { applyRefspec } from '../../git/refspec.js';
import { remotesOf } from '../../git/remotes.js';
import { TransferProblem } from '../../remote/failure.js';
import { type DeletionScope, whyNoSecondCopy } from '../../unsaved/remotes/second-copy.js';
import { withoutSecrets } from '../../url/login.js';
import { parseRemote } from '../../url/parse.js';

export interface RemoteContents {
  remotes: [name: string, url: string][];
  /** Their default branches and tags. Work may rest on these, since they are the least likely to be rewritten. */
  base: Set<string>;
  /** The tips of all their refs. */
  held: Set<string>;
  /** Each as its id, a space and its name. */
  tags: Set<string>;
  /** Why each other remote on this machine does not count, with its name. */
  passedOver: string[];
}

export interface Asking {
  /** Undefined where no remote is to be asked, and the last fetch stands for it. */
  contact: RunTransfer | undefined;
  doom: DeletionScope;
  home: string;
  onUnasked: (remote: string, problem: TransferProblem) => void;
}

export const noReliance = (): RemoteContents => ({
  remotes: [],
  base: new Set(),
  held: new Set(),
  tags: new Set(),
  passedOver: [],
});

const defaultTip = (theirs: Refs): string | undefined =>
  theirs.get('HEAD') ?? theirs.get(`${HEADS}main`) ?? theirs.get(`${HEADS}master`);

function asLastFetched(remote: string, refs: Refs): Refs {
  const prefix = `${REMOTES}${remote}/`;
  const tracking = [...refs].filter(([name]) => name.startsWith(prefix));
  return new Map(
    tracking.map(([name, oid]) => [
      name === `${prefix}HEAD` ? 'HEAD' : HEADS + name.slice(prefix.length),
      oid,
    ]),
  );
}

/** Where a ref has moved since the last fetch, only its new commits show whether it still has the old ones. */
async function asItIsNow(
  bench: IsolatedGit,
  contact: RunTransfer,
  remote: string,
  refs: Refs,
): Promise<Refs> {
  const theirs = await contact(remote, (transport, line) => transport.list(bench.repository, remote, line));
  const refspecs = [...bench.config.getAll(`remote.${remote}.fetch`), `${HEADS}*:${REMOTES}${remote}/*`];
  const hasMoved = ([name, oid]: [string, string]): boolean =>
    refspecs.some((refspec) => (refs.get(applyRefspec(refspec, name) ?? '') ?? oid) !== oid);
  const tip = defaultTip(theirs);
  const isTipHere = tip === undefined || [...refs.values()].includes(tip);
  const wanted = [...(isTipHere ? [] : [tip]), ...[...theirs].filter(hasMoved).map(([, oid]) => oid)];
  await bench.scratch.fetch(contact, remote, wanted);
  return theirs;
}

export async function askRemotes(bench: IsolatedGit, refs: Refs, asking: Asking): Promise<RemoteContents> {
  const { contact, doom, home, onUnasked } = asking;
  const { repository, config } = bench;
  const reliance = noReliance();
  for (const [remote, url] of remotesOf(repository)) {
    // A relative path leads elsewhere once the clone has moved.
    const isRelative = parseRemote(url).kind === 'local' && !isAbsolute(url) && !/^(?:file:|~)/.test(url);
    const why =
      whyNoSecondCopy(remote, { repository, config, home }, doom) ?? (isRelative && 'is a relative path');
    if (why) {
      reliance.passedOver.push(`${remote} ${why}`);
      continue;
    }
    let theirs: Refs;
    try {
      theirs = contact ? await asItIsNow(bench, contact, remote, refs) : asLastFetched(remote, refs);
    } catch (error) {
      if (!(error instanceof TransferProblem)) throw error;
      onUnasked(remote, error);
      continue;
    }
    reliance.remotes.push([remote, withoutSecrets(url)]);
    const tip = defaultTip(theirs);
    if (tip) reliance.base.add(tip);
    for (const [name, oid] of theirs) {
      reliance.held.add(oid);
      if (!name.startsWith('refs/tags/')) continue;
      reliance.base.add(oid);
      reliance.tags.add(`${oid} ${name}`);
    }
  }
  return reliance;
}
