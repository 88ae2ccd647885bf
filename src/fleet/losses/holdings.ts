// What the remotes of a repository have now. Nothing is fetched.

import type { Refs } from '../../git/disk/refs.js';
import { linesOf } from '../../git/git.js';
import { Provenance } from '../../git/provenance.js';
import { mapThrough, writesTo } from '../../git/refspec.js';
import { TransferProblem } from '../../git/remote/failure.js';
import { remotesOf } from '../../git/remotes.js';
import { HEADS, REMOTES } from '../../git/status/facts.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { Contact } from '../transfers.js';
import { commitsOf, tipsOf } from './made-here.js';
import type { Holdings } from './subject.js';

export interface Asking {
  /** Undefined where no remote is to be asked. */
  contact: Contact | undefined;
  /** Where pushes go, if not to the remote's own URL. */
  pushUrlsOf: (remote: string) => string[];
  /** Whether a remote is in a folder that goes along with the repository, or cannot stand without one. */
  isDoomed: (remote: string) => boolean;
}

/** Of these ids, those that are here. */
async function present({ sources, repository }: StatusReader, oids: Iterable<string>): Promise<Set<string>> {
  const input = [...new Set(oids)];
  if (input.length === 0) return new Set();
  // Asking after a missing object would have a partial clone try to fetch it.
  const isPartial =
    repository.config.named('remote', 'promisor').length > 0 ||
    repository.config.mayHave('extensions.partialclone');
  const args = [
    'cat-file',
    '--batch-check=%(objectname)',
    ...(isPartial ? ['--batch-all-objects', '--unordered'] : []),
  ];
  const here = new Set(
    linesOf(await sources.git.read(repository, args, { input: isPartial ? undefined : input })),
  );
  return new Set(input.filter((oid) => here.has(oid)));
}

export async function askHoldings(
  reader: StatusReader,
  { contact, pushUrlsOf, isDoomed }: Asking,
): Promise<Holdings> {
  const { repository, sources } = reader;
  const tracking = await reader.fact('trackingRefs');
  const branches = (await reader.fact('branches')).map(({ name, oid }) => [HEADS + name, oid] as const);
  const local = new Map([...branches, ...(await reader.fact('otherRefs'))]);
  const provenance = new Provenance(repository, sources.userConfig);
  const refs = new Map<string, string>();
  const holdings: Holdings = { refs, heads: [], oids: [], lost: [], trustsDisk: false, unreachable: [] };

  async function note(remote: string, theirs: Refs): Promise<void> {
    const known = await present(reader, theirs.values());
    holdings.oids = holdings.oids.concat([...known]);
    const configured = repository.config.getAll(`remote.${remote}.fetch`);
    // A bare clone has no refspec, and keeps the remote's branches as its own.
    const refspecs = [
      ...(configured.length > 0 ? configured : ['refs/heads/*:refs/heads/*']),
      `refs/heads/*:${REMOTES}${remote}/*`,
    ];
    // Where the remote has moved on, we cannot see what it still has. Our copy of that ref then stands for it.
    for (const [name] of [...theirs].filter(([, oid]) => !known.has(oid))) {
      for (const ref of refspecs.flatMap((refspec) => mapThrough(refspec, name) ?? [])) {
        const oid = local.get(ref);
        if (oid && (provenance.wasFetched(oid) || provenance.isAsCloned(ref))) refs.set(ref, oid);
      }
    }
    // A tag such as `nightly` moves, and what it once had is not the user's.
    const moved = tipsOf(local).filter(
      ({ name, oid }) => name.startsWith('refs/tags/') && theirs.has(name) && !known.has(oid),
    );
    for (const { name, oid, commit } of await commitsOf(reader, moved))
      if (!provenance.isOwn(commit)) refs.set(name, oid);
    // A remote-tracking ref counts while the remote has a branch of that name.
    for (const [ref, oid] of tracking) {
      const name = refspecs
        .map((refspec) => mapThrough(refspec.replace(/^\+?(.*):(.*)$/, '$2:$1'), ref))
        .find((each) => each && theirs.has(each));
      const theirOid = theirs.get(name ?? '') ?? '';
      if (known.has(theirOid)) refs.set(ref, theirOid);
      else if (theirOid) refs.set(ref, oid);
    }
  }

  function trustDisk(remote: string): void {
    holdings.trustsDisk = true;
    const refspecs = [...repository.config.getAll(`remote.${remote}.fetch`), `*:${REMOTES}${remote}/*`];
    for (const [ref, oid] of tracking)
      if (refspecs.some((refspec) => writesTo(refspec, ref))) refs.set(ref, oid);
  }

  for (const remote of remotesOf(repository).keys()) {
    if (isDoomed(remote)) holdings.lost.push(remote);
    else if (!contact) trustDisk(remote);
    else {
      try {
        await note(
          remote,
          await contact(remote, (transport, line) => transport.list(repository, remote, line)),
        );
      } catch (error) {
        if (!(error instanceof TransferProblem)) throw error;
        if (error.reason === 'missing') holdings.lost.push(remote);
        else {
          trustDisk(remote);
          const detail = `could not ask ${remote}: ${error.message}`;
          holdings.unreachable.push({
            kind: 'unknown',
            detail,
            cure: 'try again, or judge by the disk with --offline',
            isUnreachable: true,
          });
        }
      }
    }
  }
  for (const remote of contact ? remotesOf(repository).keys() : []) {
    for (const url of pushUrlsOf(remote).filter((each) => !isDoomed(each))) {
      // It is often a made-up one, to keep pushes from happening.
      const theirs = await contact?.(url, (transport, line) => transport.list(repository, url, line)).catch(
        () => undefined,
      );
      if (theirs) await note(remote, theirs);
    }
  }
  holdings.heads = (await reader.fact('remoteHeads')).flatMap((head) => {
    const oid = refs.get(head.ref);
    return oid ? { ...head, oid } : [];
  });
  return holdings;
}
