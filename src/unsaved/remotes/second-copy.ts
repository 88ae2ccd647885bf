// Whether what a remote on this machine has would outlive the repository.

import { statSync } from 'node:fs';
import { isInside, realLocation } from '../../files/paths.js';
import { pathExists, readEntries, unlessMissing } from '../../files/read.js';
import type { Config } from '../../git/disk/config.js';
import { type Layout, layoutOfRemote } from '../../git/disk/layout.js';
import { objectFolders } from '../../git/disk/linked-folders.js';
import { remotesOf } from '../../git/remotes.js';
import { fetchUrl, localPathOf } from '../../git/url-rewrites.js';

/** What is about to go, beside the repository itself. */
export interface DeletionScope {
  /** Real paths. */
  folders: readonly string[];
  /** The machine goes, and with it a remote that is a path on the repository's own file system. */
  isMachine?: boolean;
}

/** A repository, with all the config that git reads in it. */
export interface Setting {
  repository: Layout;
  config: Config;
  home: string;
}

/** The folder of a remote, given by name or URL, that is on this machine. */
export function folderOfRemote(remote: string, { repository, config, home }: Setting): string | undefined {
  const isSpecial = config.mayHave(`remote.${remote}.annex-uuid`) && !remotesOf({ config }).has(remote);
  // A special remote of git-annex has no URL.
  const url = isSpecial
    ? (config.get(`remote.${remote}.annex-directory`) ?? config.get(`remote.${remote}.annex-rsyncurl`))
    : fetchUrl(remote, config);
  return url && localPathOf(url, repository.path, home);
}

const isPartial = (objects: string): boolean =>
  readEntries(`${objects}/pack`).some(({ name }) => name.endsWith('.promisor'));

const deviceOf = (path: string): number | undefined => unlessMissing(() => statSync(path))?.dev;

/** Why a remote, given by name or URL, is no second copy: words to follow its name. Undefined where it may be one. */
export function whyNoSecondCopy(remote: string, setting: Setting, doom: DeletionScope): string | undefined {
  const folder = folderOfRemote(remote, setting);
  if (!folder) return undefined;
  const { repository, config, home } = setting;
  const layout = layoutOfRemote(folder);
  const stores = layout ? objectFolders(layout) : [];
  const doomed = [repository.path, repository.commonDir, ...doom.folders].map(realLocation);
  // A worktree of this repository is the repository itself.
  const places = layout ? [realLocation(layout.commonDir), ...stores] : [folder];
  if (places.some((place) => doomed.some((each) => isInside(place, each)))) return 'would go along with it';
  if (layout && pathExists(`${layout.commonDir}/shallow`)) return 'is a shallow clone';
  if (stores.some(isPartial)) return 'is a partial clone';

  // An `insteadOf` that leads to a folder stands for a server, as a local mirror does.
  const isPath =
    localPathOf(remotesOf({ config }).get(remote) ?? remote, repository.path, home) !== undefined;
  const isOnSameDisk = isPath && deviceOf(layout?.commonDir ?? folder) === deviceOf(repository.commonDir);
  return doom.isMachine && isOnSameDisk ? 'is a folder on the same disk' : undefined;
}
