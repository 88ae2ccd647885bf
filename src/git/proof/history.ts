import { readText } from '../../files/read.js';
import { RefFiles } from '../disk/refs.js';
import { Unproved } from '../disk/unproved.js';
import type { Repository } from '../repository.js';
import {
  configuredUpstream,
  HEADS,
  type LocalBranch,
  localBranches,
  maybeUnpushed,
} from '../status/tracking.js';
import type { Settings } from './settings.js';

/** What the ref files say, without a look at any commit. */
export class History {
  /** Undefined before the first commit. */
  readonly headOid: string | undefined;
  readonly branches: LocalBranch[];
  readonly current: LocalBranch | undefined;
  readonly #repository: Repository;

  readonly #refs: RefFiles;

  constructor(repository: Repository, settings: Settings) {
    const { commonDir, gitDir, branch } = repository;
    this.#repository = repository;

    this.#refs = new RefFiles(commonDir);
    if (this.#refs.hasAnyUnder('refs/replace')) throw new Unproved('it replaces objects');
    const upstreamOf = (name: string): string | undefined => configuredUpstream(settings.config, name);
    this.branches = localBranches(this.#refs.under('refs/heads'), upstreamOf, (ref) => this.#refs.get(ref));
    this.current = this.branches.find(({ name }) => name === branch);
    this.headOid = branch === null ? readText(`${gitDir}/HEAD`)?.trimEnd() : this.current?.oid;
    // It has no commit yet, unless its name is one that git would reject.
    if (branch !== null && !this.current) this.#refs.get(HEADS + branch);
    if (branch === null && !/^[0-9a-f]{40}$/.test(this.headOid ?? ''))
      throw new Unproved('its HEAD is unusual');
  }

  remoteTips(): Set<string> {
    return new Set(this.#refs.under('refs/remotes').values());
  }

  /** The tips, a detached HEAD's too, that are none of these commits. */
  tipsBeyond(pushed: ReadonlySet<string>): { name: string; oid: string }[] {
    return maybeUnpushed(this.branches, this.#repository.branch === null ? this.headOid : undefined, pushed);
  }

  stashes(): number {
    if (!this.#refs.get('refs/stash')) return 0;
    const log = readText(`${this.#repository.commonDir}/logs/refs/stash`) ?? '';
    return Math.max(1, log.split('\n').length - 1);
  }
}
