// Whether a commit was made here or came from a remote, as far as the disk tells. Git keeps no record
// of that for a tag, so this weighs the reflog, the last fetch, the committer and the age of the clone.

import { existsSync } from 'node:fs';
import { modifiedAt, pathExists, readText } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { parseRemote } from '../../url/parse.js';
import { Config } from '../disk/config.js';
import { RefFiles } from '../disk/refs.js';
import { HEADS, REMOTES } from '../ref-names.js';
import type { ReflogEntry, Reflogs } from '../reflogs.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import { fetchUrl } from '../url-rewrites.js';
import type { Authorship, Dated } from './facts.js';

/** A reflog entry for a commit that the command made, where others only move to one. */
const MAKES_COMMIT =
  /^(?:commit|cherry-pick|revert|am|rebase(?! (?:-i )?\((?:start|finish|abort)\))|(?:merge|pull)(?!.*(?:Fast-forward$|\((?:start|finish)\))))\b/;
const FETCHES_REQUEST = /^fetch .*\b(?:pull|merge-requests|changes)\/\d/;

export class Provenance {
  readonly #repository: Repository;
  readonly #userConfig: Config;
  readonly #logs: Reflogs;

  constructor(repository: Repository, userConfig: Config, reflogs: Reflogs) {
    this.#repository = repository;
    this.#userConfig = userConfig;
    this.#logs = reflogs;
  }

  /** The commits that the reflogs show to be made here. */
  readonly made = once(
    () => new Set(this.#logs.heads().flatMap(({ oid, message }) => (MAKES_COMMIT.test(message) ? oid : []))),
  );

  /** What the clone began with, and what the last fetch brought. A bundle, or a folder that is no remote, may be gone. */
  readonly #fetched = once(() => {
    const cloned = this.#logs.heads().filter(({ message }) => message.startsWith('clone:'));
    const config = Config.layered([this.#userConfig, this.#repository.config]);
    const remotes = [...remotesOf(this.#repository).keys()].map((name) =>
      fetchUrl(name, config).replace(/(?:\.git)?\/*$/, ''),
    );
    const isRemote = (url: string): boolean => remotes.includes(url) || parseRemote(url).kind !== 'local';
    const lines = [
      ...(readText(`${this.#repository.gitDir}/FETCH_HEAD`) ?? '').matchAll(
        /^(\w+)\t.*\t(?:.*?' of )?(.*)$/gm,
      ),
    ];
    return new Set([
      ...cloned.map(({ oid }) => oid),
      ...lines.flatMap(([, oid = '', url = '']) => (isRemote(url) ? oid : [])),
    ]);
  });

  readonly #ownEmails = once(() => {
    const { entries, uncertain: doubtful } = Config.layered([this.#userConfig, this.#repository.config]);
    const configured = [...entries, ...doubtful].filter(
      ({ key }) => key === 'user.email' || key === 'committer.email',
    );
    return new Set(
      [...configured.map(({ value }) => value ?? ''), ...this.#logs.heads().map(({ email }) => email)].map(
        (email) => email.toLowerCase(),
      ),
    );
  });

  /** The packed refs are still those that `git clone` wrote, just before the remote's HEAD. */
  readonly #isPackedByClone = once(() => {
    const { commonDir, hasRefFiles } = this.#repository;
    const [remote] = remotesOf(this.#repository).keys();
    const packedAt = modifiedAt(`${commonDir}/packed-refs`) ?? Number.POSITIVE_INFINITY;
    const isUnchanged = hasRefFiles && packedAt <= (modifiedAt(`${commonDir}/${REMOTES}${remote}/HEAD`) ?? 0);
    // Someone may have set that HEAD again after a `git gc`, which leaves this file.
    return isUnchanged && !existsSync(`${commonDir}/info/refs`);
  });

  readonly #looseTags = once(() => new RefFiles(this.#repository.commonDir).looseUnder('refs/tags'));

  /** Git writes this file once, when it makes the repository. */
  readonly #startedAt = once(() => modifiedAt(`${this.#repository.commonDir}/description`) ?? 0);

  wasCloned(): boolean {
    return this.#logs.heads().some(({ message }) => message.startsWith('clone:'));
  }

  /** The commit or tag came with the clone or the last fetch. */
  wasFetched(oid: string): boolean {
    return this.#fetched().has(oid) && !this.made().has(oid);
  }

  /** As `git fetch origin pull/1/head:name` leaves a branch. */
  isFetchedRequest(branch: string, oid: string): boolean {
    const log = this.#logs.of(HEADS + branch);
    return log.some((entry) => entry.oid === oid && FETCHES_REQUEST.test(entry.message));
  }

  /** The reflog of a branch or a remote-tracking ref, by its full name. */
  reflogOf(ref: string): ReflogEntry[] {
    return this.#logs.of(ref);
  }

  /** In a bare clone: nothing has written the ref since `git clone`, whose last step is HEAD. */
  isAsCloned(ref: string): boolean {
    const { commonDir, config, hasRefFiles } = this.#repository;
    if (!hasRefFiles || !config.getBoolean('core.bare') || pathExists(`${commonDir}/${ref}`)) return false;
    return (
      (modifiedAt(`${commonDir}/packed-refs`) ?? Number.POSITIVE_INFINITY) <=
      (modifiedAt(`${commonDir}/HEAD`) ?? 0)
    );
  }

  /** Every packed tag came from a remote. That spares even listing a thousand of them. */
  hasOnlyFetchedPackedTags(): boolean {
    return this.#isPackedByClone();
  }

  /** False where a ref plainly came from a remote, which spares reading its commit. */
  mayBeOwn(ref: string, oid: string): boolean {
    if (this.made().has(oid)) return true;
    const isClonedTag =
      ref.startsWith('refs/tags/') && this.#isPackedByClone() && !this.#looseTags().has(ref);
    return !isClonedTag && !this.wasFetched(oid) && !this.isAsCloned(ref);
  }

  isOlderThanClone({ seconds }: Dated): boolean {
    return (seconds + 1) * 1000 <= this.#startedAt();
  }

  /** Whether the user goes by this address. Of one who has never given any, each may be theirs. */
  isOwnEmail(email: string | undefined): boolean {
    const emails = this.#ownEmails();
    return email === undefined || emails.size === 0 || emails.has(email.toLowerCase());
  }

  /** The last word, by the commit itself. */
  isOwn(commit: Authorship): boolean {
    if (this.made().has(commit.oid)) return true;
    return !this.isOlderThanClone(commit) && this.isOwnEmail(commit.email) && !this.wasFetched(commit.oid);
  }
}
