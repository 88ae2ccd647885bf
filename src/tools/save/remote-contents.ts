// Asks the remotes of a repository what they have now. A remote that does not answer, or that would be lost together
// with this machine, counts as having nothing.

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
  /** The name and URL of each remote that counts. */
  remotes: Map<string, string>;
  /** The tips of all their refs. */
  tips: Set<string>;
  /** The tips of their default branches, and their tags. These are the least likely to be deleted or rewritten. */
  lastingTips: Set<string>;
  /** The tips of the default branches of the project's own remotes, as opposed to forks and deploy targets. */
  projectTips: Set<string>;
  /** Their tags, each as its id, a space and its name. */
  tags: Set<string>;
  /** For each remote on this machine that does not count, its name and the reason. */
  noSecondCopy: string[];
}

export interface AskOptions {
  /** Undefined if no remote is to be asked. The remote-tracking refs then stand for the answer. */
  runTransfer: RunTransfer | undefined;
  deletionScope: DeletionScope;
  home: string;
  onFailure: (remote: string, problem: TransferProblem) => void;
}

const USUAL_PROJECT_REMOTES = ['origin', 'upstream'];

export function noRemoteContents(): RemoteContents {
  return {
    remotes: new Map(),
    tips: new Set(),
    lastingTips: new Set(),
    projectTips: new Set(),
    tags: new Set(),
    noSecondCopy: [],
  };
}

export async function askRemotes(
  git: IsolatedGit,
  localRefs: Refs,
  options: AskOptions,
): Promise<RemoteContents> {
  const { runTransfer } = options;
  const contents = noRemoteContents();
  const remotes = remotesOf(git.repository);
  const projectRemotes = projectRemotesAmong([...remotes.keys()]);
  for (const [remote, url] of remotes) {
    const reason = whyNotCounted(git, remote, url, options);
    if (reason) {
      contents.noSecondCopy.push(`${remote} ${reason}`);
      continue;
    }
    let refs: Refs;
    try {
      refs = runTransfer
        ? await currentRefs(git, runTransfer, remote, localRefs)
        : lastFetchedRefs(remote, localRefs);
    } catch (error) {
      if (!(error instanceof TransferProblem)) throw error;
      options.onFailure(remote, error);
      continue;
    }

    contents.remotes.set(remote, withoutSecrets(url));
    const defaultTip = defaultTipOf(refs);
    if (defaultTip) contents.lastingTips.add(defaultTip);
    if (defaultTip && projectRemotes.includes(remote)) contents.projectTips.add(defaultTip);
    for (const [name, oid] of refs) {
      contents.tips.add(oid);
      if (!name.startsWith('refs/tags/')) continue;
      contents.lastingTips.add(oid);
      contents.tags.add(`${oid} ${name}`);
    }
  }
  return contents;
}

/** `origin` and `upstream`, or else the first in the config, which is the one that was cloned. */
function projectRemotesAmong(names: readonly string[]): string[] {
  const usual = names.filter((name) => USUAL_PROJECT_REMOTES.includes(name));
  return usual.length > 0 ? usual : names.slice(0, 1);
}

/** Returns words to follow the remote's name, or undefined for a remote that counts. */
function whyNotCounted(
  git: IsolatedGit,
  remote: string,
  url: string,
  options: AskOptions,
): string | undefined {
  const { repository, config } = git;
  const reason = whyNoSecondCopy(remote, { repository, config, home: options.home }, options.deletionScope);
  if (reason) return reason;
  // A relative path leads elsewhere once the clone has moved.
  const isRelative = parseRemote(url).kind === 'local' && !isAbsolute(url) && !/^(?:file:|~)/.test(url);
  return isRelative ? 'is a relative path' : undefined;
}

function defaultTipOf(refs: Refs): string | undefined {
  return refs.get('HEAD') ?? refs.get(`${HEADS}main`) ?? refs.get(`${HEADS}master`);
}

/** The remote-tracking refs, under the names that they have on the remote. */
function lastFetchedRefs(remote: string, localRefs: Refs): Refs {
  const prefix = `${REMOTES}${remote}/`;
  const refs = new Map<string, string>();
  for (const [name, oid] of localRefs) {
    if (!name.startsWith(prefix)) continue;
    const branch = name.slice(prefix.length);
    refs.set(branch === 'HEAD' ? branch : HEADS + branch, oid);
  }
  return refs;
}

/**
 * Lists a remote's refs. If one has moved since the last fetch, only its new commits show whether it still has the old
 * ones, so those are fetched into the scratch repository, without their files.
 */
async function currentRefs(
  git: IsolatedGit,
  runTransfer: RunTransfer,
  remote: string,
  localRefs: Refs,
): Promise<Refs> {
  const refs = await runTransfer(remote, (transport, attempt) =>
    transport.list(git.repository, remote, attempt),
  );
  const refspecs = [...git.config.getAll(`remote.${remote}.fetch`), `${HEADS}*:${REMOTES}${remote}/*`];
  const hasMoved = (name: string, oid: string): boolean =>
    refspecs.some((refspec) => {
      const lastFetched = localRefs.get(applyRefspec(refspec, name) ?? '');
      return lastFetched !== undefined && lastFetched !== oid;
    });

  const wanted: string[] = [];
  const defaultTip = defaultTipOf(refs);
  if (defaultTip && ![...localRefs.values()].includes(defaultTip)) wanted.push(defaultTip);
  for (const [name, oid] of refs) if (hasMoved(name, oid)) wanted.push(oid);
  await git.scratch.fetch(runTransfer, remote, wanted);
  return refs;
}
