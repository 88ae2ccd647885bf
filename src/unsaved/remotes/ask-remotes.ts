// Asks each remote of a repository which refs it has now, as `git ls-remote` does.

import type { RunTransfer } from '../../context/transfers.js';
import { realLocation } from '../../files/paths.js';
import type { Config } from '../../git/disk/config.js';
import { layoutOfRemote } from '../../git/disk/layout.js';
import type { Refs } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { applyRefspec } from '../../git/refspec.js';
import { isMirrorOf, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { StatusReader } from '../../git/status/reader.js';
import { localPathOf } from '../../git/url-rewrites.js';
import { Problem } from '../../problem.js';
import { TransferProblem } from '../../remote/failure.js';
import { DELETED_TOO, type DeletionScope, folderOfRemote, whyNoSecondCopy } from './second-copy.js';

/** How one repository reaches its remotes. */
export interface Connection {
  /** All the config that git reads in the repository. */
  config: Config;
  /** Undefined where no remote is to be asked. */
  runTransfer: RunTransfer | undefined;
}

export interface AskOptions {
  home: string;
  scope: DeletionScope;
  connect: (repository: Repository) => Promise<Connection>;
  /** Gives undefined where no remote is to be asked. */
  listRefs: (repository: Repository, address: string) => Promise<Refs | TransferProblem | undefined>;
}

/** A place that has refs of the repository, and that would outlive it. */
export interface Remote {
  /**
   * - `configured`: a named remote, or one of its push URLs.
   * - `url`: a URL that a branch has in place of a remote's name, as after `git push -u URL`. Its name is that URL.
   * - `indirect`: the remote of a local remote that is deleted too. It goes by the name of that local remote.
   */
  kind: 'configured' | 'url' | 'indirect';
  name: string;
  /** What to give `git fetch`: the name, or a URL. */
  address: string;
  /** By the remote's own names for them. */
  refs: Refs;
  /** False where the refs are only those of the last fetch. */
  hasAnswered: boolean;
  takesPushes: boolean;
}

export interface RemoteFailure {
  /** What could not be done, as in "ask origin". */
  attempt: string;
  problem: TransferProblem;
}

export interface RemoteAnswers {
  remotes: Remote[];
  /** The named remotes that are no second copy, each with words that say why. */
  notCopies: Map<string, string>;
  failures: RemoteFailure[];
}

/** The reason for a remote that says "no such repository". */
export const GONE = 'is gone';

/** Makes a function from a remote-tracking ref of this remote to the remote's own name for that ref. */
export function trackingRefMapper(
  { config }: Repository,
  remote: string,
): (ref: string) => string | undefined {
  const refspecs = [...config.getAll(`remote.${remote}.fetch`), `${HEADS}*:${REMOTES}${remote}/*`];
  const reversed = refspecs.map((refspec) => refspec.replace(/^\+?(.*):(.*)$/, '$2:$1'));
  return (ref) => reversed.map((refspec) => applyRefspec(refspec, ref)).find(Boolean);
}

async function refsAsLastFetched(reader: StatusReader, remote: string): Promise<Refs> {
  const nameOnRemote = trackingRefMapper(reader.repository, remote);
  const refs = new Map<string, string>();
  for (const [ref, oid] of await reader.fact('trackingRefs')) {
    const name = ref === `${REMOTES}${remote}/HEAD` ? 'HEAD' : nameOnRemote(ref);
    if (name) refs.set(name, oid);
  }
  return refs;
}

/** A mirror keeps its remote's refs under their own names. */
async function mirroredRefs(mirror: StatusReader): Promise<Refs> {
  const refs = new Map(await mirror.fact('otherRefs'));
  for (const { name, oid } of await mirror.fact('branches')) refs.set(HEADS + name, oid);
  return refs;
}

/** The URLs that unpushed branches name in place of a remote. */
async function urlsOfBranches(reader: StatusReader): Promise<Set<string>> {
  const { config } = reader.repository;
  const names = remotesOf(reader.repository);
  const settings = [...config.named('branch', 'remote'), ...config.named('branch', 'pushremote')];
  const withUrls = settings.filter(({ value }) => value && /[:/]/.test(value) && !names.has(value));
  if (withUrls.length === 0) return new Set();
  const unpushed = new Set((await reader.unpushed()).map(({ name }) => name));
  return new Set(
    withUrls.filter(({ subsection }) => unpushed.has(subsection)).map(({ value }) => value ?? ''),
  );
}

/**
 * A local remote that is deleted too is no second copy, but its own remotes are. SwiftPM, for one, makes each checkout
 * from a mirror in the same build folder.
 */
async function askThrough(
  reader: StatusReader,
  { name, folder }: { name: string; folder: string },
  options: AskOptions,
  visited: ReadonlySet<string>,
): Promise<Pick<RemoteAnswers, 'remotes' | 'failures'>> {
  const nothing = { remotes: [], failures: [] };
  const layout = layoutOfRemote(folder);
  if (!layout || visited.has(realLocation(layout.commonDir))) return nothing;
  try {
    const source = await reader.readerOf(layout);
    const answers = await askRemotes(source, options, visited);
    const remotes: Remote[] = [];
    for (const remote of answers.remotes) {
      const url = remotesOf(source.repository).get(remote.address) ?? remote.address;
      const address = localPathOf(url, layout.path, options.home) ?? url;
      const usesOwnRefs = !remote.hasAnswered && isMirrorOf(source.repository, remote.name);
      const refs = usesOwnRefs ? await mirroredRefs(source) : remote.refs;
      remotes.push({
        kind: 'indirect',
        name,
        address,
        refs,
        hasAnswered: remote.hasAnswered,
        takesPushes: false,
      });
    }
    return { remotes, failures: answers.failures };
  } catch (error) {
    // A repository that cannot be read leads to no second copy.
    if (error instanceof Problem) return nothing;
    throw error;
  }
}

/** `cameFrom` holds the git folders of the repositories that led here, so that a circle of local remotes ends. */
export async function askRemotes(
  reader: StatusReader,
  options: AskOptions,
  cameFrom: ReadonlySet<string> = new Set(),
): Promise<RemoteAnswers> {
  const { repository } = reader;
  const { config } = await options.connect(repository);
  const lookup = { repository, config, home: options.home };
  const answers: RemoteAnswers = { remotes: [], notCopies: new Map(), failures: [] };

  async function addNamed(name: string): Promise<void> {
    const answer = await options.listRefs(repository, name);
    if (answer instanceof TransferProblem && answer.reason === 'missing') {
      answers.notCopies.set(name, GONE);
      return;
    }
    if (answer instanceof TransferProblem) answers.failures.push({ attempt: `ask ${name}`, problem: answer });
    const hasAnswered = answer !== undefined && !(answer instanceof TransferProblem);
    const refs = hasAnswered ? answer : await refsAsLastFetched(reader, name);
    // Where a remote has push URLs, a push goes to those, and each that answers gets an entry of its own.
    const takesPushes = !hasAnswered || config.getList(`remote.${name}.pushurl`).length === 0;
    answers.remotes.push({ kind: 'configured', name, address: name, refs, hasAnswered, takesPushes });
  }

  /** A URL that fails is no news: a push URL is often made up to prevent pushes, and forks come and go. */
  async function addUrl(kind: Remote['kind'], name: string, address: string): Promise<void> {
    if (whyNoSecondCopy(address, lookup, options.scope)) return;
    const refs = await options.listRefs(repository, address);
    if (refs === undefined || refs instanceof TransferProblem) return;
    answers.remotes.push({ kind, name, address, refs, hasAnswered: true, takesPushes: true });
  }

  for (const name of remotesOf(repository).keys()) {
    const reason = whyNoSecondCopy(name, lookup, options.scope);
    if (reason) answers.notCopies.set(name, reason);
    else await addNamed(name);
    if (reason === DELETED_TOO) {
      const visited = new Set([...cameFrom, realLocation(repository.commonDir)]);
      const folder = folderOfRemote(name, lookup) ?? '';
      const indirect = await askThrough(reader, { name, folder }, options, visited);
      answers.remotes.push(...indirect.remotes);
      answers.failures.push(...indirect.failures);
    }
    for (const url of config.getList(`remote.${name}.pushurl`)) await addUrl('configured', name, url);
  }
  for (const url of await urlsOfBranches(reader)) await addUrl('url', url, url);
  return answers;
}
