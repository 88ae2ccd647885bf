// Whether a commit was made here or came from a remote, as far as the disk tells. Git keeps no record
// of that for a tag, so this weighs the reflog, the last fetch, the committer and the age of the clone.

import { statSync } from 'node:fs';
import { isTaken, readEntries, readText, writtenAt } from '../files/read.js';
import { once } from '../iter/once.js';
import { Config } from './disk/config.js';
import { readReflog } from './disk/reflog.js';
import { RefFiles } from './disk/refs.js';
import type { Repository } from './repository.js';
import type { Authorship } from './status/facts.js';
import { HEADS } from './status/facts.js';

/** A reflog entry for a commit that the command made, where others only move to one. */
const MAKES_COMMIT =
  /^(?:commit|cherry-pick|revert|am|rebase(?! (?:-i )?\((?:start|finish|abort)\))|(?:merge|pull)(?!.*(?:Fast-forward$|\((?:start|finish)\))))\b/;
const FETCHES_REQUEST = /^fetch .*\b(?:pull|merge-requests|changes)\/\d/;
/** For so long, git keeps a reflog entry whose commit has left the branch. */
const REFLOG_LIFE_MS = 30 * 86_400_000;

export class Provenance {
  readonly #repository: Repository;
  readonly #userConfig: Config;

  constructor(repository: Repository, userConfig: Config) {
    this.#repository = repository;
    this.#userConfig = userConfig;
  }

  /** That of the main HEAD first. */
  readonly #reflogs = once(() => {
    const { commonDir } = this.#repository;
    const gitDirs = [
      commonDir,
      ...readEntries(`${commonDir}/worktrees`).map(({ name }) => `${commonDir}/worktrees/${name}`),
    ];
    return gitDirs.flatMap((gitDir) => readReflog(`${gitDir}/logs/HEAD`));
  });

  /** The commits that the reflogs show to be made here. */
  readonly made = once(
    () => new Set(this.#reflogs().flatMap(({ oid, message }) => (MAKES_COMMIT.test(message) ? oid : []))),
  );

  /** What the clone began with, and what the last fetch from another machine or a remote brought. */
  readonly #fetched = once(() => {
    const { gitDir } = this.#repository;
    const cloned = this.#reflogs().filter(({ message }) => message.startsWith('clone:'));
    const lines = [...(readText(`${gitDir}/FETCH_HEAD`) ?? '').matchAll(/^(\w+)\t.*?(\S+)$/gm)];
    return new Set([
      ...cloned.map(({ oid }) => oid),
      ...lines.flatMap(([, oid = '', url]) => (url === '.' ? [] : oid)),
    ]);
  });

  readonly #ownEmails = once(() => {
    const { entries, doubtful } = Config.layered([this.#userConfig, this.#repository.config]);
    const configured = [...entries, ...doubtful].filter(
      ({ key }) => key === 'user.email' || key === 'committer.email',
    );
    return new Set(
      [...configured.map(({ value }) => value ?? ''), ...this.#reflogs().map(({ email }) => email)].map(
        (email) => email.toLowerCase(),
      ),
    );
  });

  /** The reflog has lost nothing up to the time when the refs were last packed. */
  readonly #hasWholeReflog = once(() => {
    const { commonDir } = this.#repository;
    const packedAt = writtenAt(`${commonDir}/packed-refs`) ?? Number.POSITIVE_INFINITY;
    return (
      !!this.#reflogs()[0]?.message.startsWith('clone:') &&
      packedAt - statSync(commonDir).birthtimeMs < REFLOG_LIFE_MS
    );
  });

  readonly #looseTags = once(() => new RefFiles(this.#repository.commonDir).looseUnder('refs/tags'));

  /** Git writes this file once, when it makes the repository. */
  readonly #startedAt = once(() => writtenAt(`${this.#repository.commonDir}/description`) ?? 0);

  /** The commit or tag came with the clone or the last fetch. */
  wasFetched(oid: string): boolean {
    return this.#fetched().has(oid) && !this.made().has(oid);
  }

  /** As `git fetch origin pull/1/head:name` leaves a branch. */
  isFetchedRequest(branch: string, oid: string): boolean {
    const log = readReflog(`${this.#repository.commonDir}/logs/${HEADS}${branch}`);
    return log.some((entry) => entry.oid === oid && FETCHES_REQUEST.test(entry.message));
  }

  /** In a bare clone: nothing has written the ref since `git clone`, whose last step is HEAD. */
  isAsCloned(ref: string): boolean {
    const { commonDir, config, hasRefFiles } = this.#repository;
    if (!hasRefFiles || !config.getBoolean('core.bare') || isTaken(`${commonDir}/${ref}`)) return false;
    return (
      (writtenAt(`${commonDir}/packed-refs`) ?? Number.POSITIVE_INFINITY) <=
      (writtenAt(`${commonDir}/HEAD`) ?? 0)
    );
  }

  /** Every packed tag came from a remote. That spares even listing a thousand of them. */
  hasOnlyFetchedPackedTags(): boolean {
    const { commonDir, hasRefFiles } = this.#repository;
    if (!hasRefFiles || !this.#hasWholeReflog()) return false;
    if (this.made().size === 0) return true;
    const tags = new RefFiles(commonDir).packed(/ refs\/tags\//g, true);
    return ![...tags.values()].some((oid) => this.made().has(oid));
  }

  /** False where a ref plainly came from a remote, which spares reading its commit. */
  mayBeOwn(ref: string, oid: string): boolean {
    if (this.made().has(oid)) return true;
    const isPackedTag =
      ref.startsWith('refs/tags/') && this.#repository.hasRefFiles && !this.#looseTags().has(ref);
    return !(isPackedTag && this.#hasWholeReflog()) && !this.wasFetched(oid) && !this.isAsCloned(ref);
  }

  /** The last word, by the commit itself. */
  isOwn({ oid, email, seconds }: Authorship): boolean {
    if (this.made().has(oid)) return true;
    const emails = this.#ownEmails();
    const isByUser = emails.size === 0 || emails.has(email.toLowerCase());
    return isByUser && !this.wasFetched(oid) && (seconds + 1) * 1000 > this.#startedAt();
  }
}
