// Tells whether a clone has a URL as a remote, and finds such a clone anywhere under the roots.

import type { Context } from '../../context/context.js';
import { sshAliasResolver } from '../../context/ssh-aliases.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { scan } from '../../placement/scan.js';
import type { FoundRecord } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { withoutSecrets } from '../../url/login.js';
import { idOf, parseRemote } from '../../url/parse.js';

/** A text that is the same for the ssh and https URLs of one repository, in any letter case. */
export function identityOf(url: string): string {
  return idOf(parseRemote(url))?.toLowerCase() ?? withoutSecrets(url);
}

/** The last part of a URL, which stays the same behind an ssh alias. */
function projectNameOf(url: string): string {
  return parseRemote(url).components.at(-1)?.toLowerCase() ?? '';
}

export class ExistingClones {
  readonly #context: Context;
  readonly #resolveAlias: ReturnType<typeof sshAliasResolver>;
  #byProjectName: Promise<Map<string, FoundRecord[]>> | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#resolveAlias = sshAliasResolver(context);
  }

  /** `urls` are spellings of one URL. Ssh is asked about aliases only if none matches as it stands. */
  async hasRemote(repository: Repository, urls: readonly string[]): Promise<boolean> {
    const remoteUrls = [...remotesOf(repository).values()];
    const identities = remoteUrls.map(identityOf);
    if (urls.some((url) => identities.includes(identityOf(url)))) return true;

    const idBehindAlias = async (url: string): Promise<string | undefined> => {
      const resolved = await this.#resolveAlias(parseRemote(url), repository.config);
      return idOf(resolved)?.toLowerCase();
    };
    const remoteIds = await Promise.all(remoteUrls.map(idBehindAlias));
    const wantedIds = await Promise.all(urls.map(idBehindAlias));
    return wantedIds.some((id) => id !== undefined && remoteIds.includes(id));
  }

  /**
   * A clone under the roots that has this remote. The roots are scanned once, at the first call. Every new
   * clone waits for that, so the answer never depends on which clones of this run have finished.
   */
  async find(urls: readonly string[]): Promise<FoundRecord | undefined> {
    this.#byProjectName ??= this.#scanRoots();
    const name = projectNameOf(urls[0] ?? '');
    const candidates = (await this.#byProjectName).get(name) ?? [];

    // A clone of the project itself is a better answer than a fork of it, and a worktree is the worst.
    const identities = urls.map(identityOf);
    const rank = ({ kind, url }: FoundRecord): number => {
      if (kind === 'worktree') return 2;
      return identities.includes(identityOf(url ?? '')) ? 0 : 1;
    };
    for (const candidate of [...candidates].sort((a, b) => rank(a) - rank(b))) {
      const repository = await repositoryOf(this.#context, candidate).catch(() => undefined);
      if (repository && (await this.hasRemote(repository, urls))) return candidate;
    }
    return undefined;
  }

  async #scanRoots(): Promise<Map<string, FoundRecord[]>> {
    // The user asked for no scan, so its warnings about other folders are dropped.
    const report = { warn() {}, fail() {} };
    const quietContext: Context = Object.create(this.#context, { report: { value: report } });
    const byProjectName = new Map<string, FoundRecord[]>();
    for await (const record of scan(quietContext)) {
      const names = new Set(Object.values(record.remotes ?? {}).map(projectNameOf));
      for (const name of names) getOrCreate(byProjectName, name, () => []).push(record);
    }
    return byProjectName;
  }
}
