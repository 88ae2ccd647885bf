// Tells whether a commit was made in this clone or came from a remote, as far as the disk shows.
//
// A quick status needs this for a commit that no remote-tracking branch contains, such as that of a tag: the
// user's own commit is unsaved work, and a fetched one is not. Git keeps no record of where a tag came from, so
// this weighs the reflogs, the last fetch, the committer's email and the age of the clone.
import { modifiedAt, readText } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { parseRemote } from '../../url/parse.js';
import { Config } from '../disk/config.js';
import { isCloneEntry, type ReflogEntry, type RefStore } from '../disk/refs.js';
import type { Reflogs } from '../reflogs.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import { fetchUrl } from '../url-rewrites.js';
import { clonedTagTest, isFromBareClone } from './cloned-refs.js';
import type { Authorship, Dated } from './facts.js';

/** The reflog messages of commands that made the commit. Other commands only move to a commit that exists. */
const MAKES_COMMIT = [
  /^(?:commit|cherry-pick|revert|am)\b/,
  /^rebase\b(?! (?:-i )?\((?:start|finish|abort)\))/,
  /^(?:merge|pull)\b(?!.*(?:Fast-forward$|\((?:start|finish)\)))/,
];
/** "<id>\t[not-for-merge]\t[branch 'name' of ]<url>". Captures the id and the URL. */
const FETCH_HEAD_LINE = /^(\w+)\t.*\t(?:.*?' of )?(.*)$/gm;

interface Evidence {
  userConfig: Config;
  reflogs: Reflogs;
  /** Undefined where only git can read the refs. */
  refStore: RefStore | undefined;
}

export class Provenance {
  readonly #repository: Repository;
  readonly #evidence: Evidence;

  constructor(repository: Repository, evidence: Evidence) {
    this.#repository = repository;
    this.#evidence = evidence;
  }

  /** The ids of the commits that were made here, according to the reflogs. */
  readonly commitsMadeHere = once((): Set<string> => {
    const entries = this.#evidence.reflogs.heads();
    const commits = entries.filter(({ message }) => MAKES_COMMIT.some((pattern) => pattern.test(message)));
    return new Set(commits.map(({ oid }) => oid));
  });

  readonly #config = once(() => Config.layered([this.#evidence.userConfig, this.#repository.config]));

  /** The ids that the clone started with, and those that the last fetch brought. */
  readonly #fetched = once((): Set<string> => {
    const cloneEntries = this.#evidence.reflogs.heads().filter(isCloneEntry);
    const fetched = new Set(cloneEntries.map(({ oid }) => oid));

    // FETCH_HEAD spells a URL without `.git` and slashes at its end.
    const remoteNames = [...remotesOf(this.#repository).keys()];
    const remoteUrls = remoteNames.map((name) =>
      fetchUrl(name, this.#config()).replace(/(?:\.git)?\/*$/, ''),
    );
    const fetchHead = readText(`${this.#repository.gitDir}/FETCH_HEAD`) ?? '';
    for (const [, oid = '', url = ''] of fetchHead.matchAll(FETCH_HEAD_LINE)) {
      // A bundle, or a folder that is no remote, may be gone by now.
      if (remoteUrls.includes(url) || parseRemote(url).kind !== 'local') fetched.add(oid);
    }
    return fetched;
  });

  /** In lower case: each email that the config may give the user, and each that they have worked under here. */
  readonly #ownEmails = once((): Set<string> => {
    const { entries, uncertain } = this.#config();
    const configured = [...entries, ...uncertain]
      .filter(({ key }) => key === 'user.email' || key === 'committer.email')
      .map(({ value }) => value ?? '');
    const logged = this.#evidence.reflogs.heads().map(({ email }) => email);
    return new Set([...configured, ...logged].map((email) => email.toLowerCase()));
  });

  readonly #clonedTagTest = once(() => clonedTagTest(this.#repository, this.#evidence.refStore));

  /** Git writes the file `description` once, when it creates the repository. */
  readonly #createdAtMs = once(() => modifiedAt(`${this.#repository.commonDir}/description`) ?? 0);

  wasCloned(): boolean {
    return this.#evidence.reflogs.heads().some(isCloneEntry);
  }

  /** True if the commit or tag came with the clone or with the last fetch. */
  wasFetched(oid: string): boolean {
    return this.#fetched().has(oid) && !this.commitsMadeHere().has(oid);
  }

  /** The reflog of a branch or a remote-tracking ref, by its full name. */
  reflogOf(ref: string): ReflogEntry[] {
    return this.#evidence.reflogs.of(ref);
  }

  /** For a bare clone, which has no reflogs: true if nothing has written the ref since `git clone`. */
  isAsCloned(ref: string): boolean {
    return isFromBareClone(this.#repository, this.#evidence.refStore, ref);
  }

  /** True if we can tell which tags came with the clone, with either ref backend. The caller need not list those. */
  knowsClonedTags(): boolean {
    return this.#clonedTagTest() !== undefined;
  }

  /** False if a ref plainly came from a remote, which saves reading its commit for `isOwn`. */
  mayBeOwn(ref: string, oid: string): boolean {
    if (this.commitsMadeHere().has(oid)) return true;
    if (ref.startsWith('refs/tags/') && this.#clonedTagTest()?.(ref)) return false;
    return !this.wasFetched(oid) && !this.isAsCloned(ref);
  }

  isOlderThanClone({ seconds }: Dated): boolean {
    // A commit's time is rounded down to the second.
    return (seconds + 1) * 1000 <= this.#createdAtMs();
  }

  /** True if the address may be the user's. If we know no address of theirs, any may be. */
  isOwnEmail(email: string | undefined): boolean {
    const emails = this.#ownEmails();
    return email === undefined || emails.size === 0 || emails.has(email.toLowerCase());
  }

  /** True if the commit counts as made in this clone: by the reflogs, or else by its time and its committer. */
  isOwn(commit: Authorship): boolean {
    if (this.commitsMadeHere().has(commit.oid)) return true;
    return !this.isOlderThanClone(commit) && this.isOwnEmail(commit.email) && !this.wasFetched(commit.oid);
  }
}
