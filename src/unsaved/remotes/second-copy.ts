// Whether a remote on this machine counts as a second copy: would what it has outlive the repository?

import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { isInside, realLocation } from '../../files/paths.js';
import { pathExists, readEntries, unlessMissing } from '../../files/read.js';
import type { Config } from '../../git/disk/config.js';
import { type Layout, layoutOfRemote } from '../../git/disk/layout.js';
import { objectFolders } from '../../git/disk/linked-folders.js';
import { remotesOf } from '../../git/remotes.js';
import { fetchUrl, localPathOf } from '../../git/url-rewrites.js';
import { type ParsedUrl, parseRemote } from '../../url/parse.js';

/** What is about to be deleted, beside the repository itself. */
export interface DeletionScope {
  /** Real paths. */
  folders: readonly string[];
  /** The whole machine is to be wiped, and with it any remote on the repository's own disk. */
  isMachine?: boolean;
}

/** What it takes to tell where a remote's name or URL leads. */
export interface RemoteLookup {
  repository: Layout;
  /** All the config that git reads in the repository. */
  config: Config;
  home: string;
}

/** The reason for a remote that is deleted together with the repository. */
export const DELETED_TOO = 'would go along with it';

const LOOPBACK = /^(?:(?:.+\.)?localhost(?:\.localdomain)?\.?|127(?:\.\d+){1,3}|0\.0\.0\.0|\[::1\])$/;
/** Those of ssh, http, https and the git daemon. */
const STANDARD_PORTS = ['', '22', '80', '443', '9418'];

/** The folder of a remote, given by name or URL, if it is one. */
export function folderOfRemote(
  remote: string,
  { repository, config, home }: RemoteLookup,
): string | undefined {
  // A special remote of git-annex has no URL.
  const isSpecial = config.mayHave(`remote.${remote}.annex-uuid`) && !remotesOf({ config }).has(remote);
  const url = isSpecial
    ? (config.get(`remote.${remote}.annex-directory`) ?? config.get(`remote.${remote}.annex-rsyncurl`))
    : fetchUrl(remote, config);
  return url && localPathOf(url, repository.path, home);
}

/** The URL of a remote, if its host is this machine. With a port of its own, it may still be a tunnel to another. */
export function urlOnThisMachine(remote: string, config: Config): ParsedUrl | undefined {
  const url = parseRemote(fetchUrl(remote, config));
  if (url.kind !== 'hosted') return undefined;
  const host = url.host.toLowerCase();
  const ownName = hostname().toLowerCase();
  const isThisMachine = LOOPBACK.test(host) || host === ownName || host === `${ownName}.local`;
  return isThisMachine ? url : undefined;
}

function isPartialClone(objectFolder: string): boolean {
  return readEntries(`${objectFolder}/pack`).some(({ name }) => name.endsWith('.promisor'));
}

function deviceOf(path: string): number | undefined {
  return unlessMissing(() => statSync(path))?.dev;
}

/** Why a remote, given by name or URL, is no second copy, in words that follow its name. Undefined if it may be one. */
export function whyNoSecondCopy(
  remote: string,
  lookup: RemoteLookup,
  scope: DeletionScope,
): string | undefined {
  const { repository, config, home } = lookup;
  const folder = folderOfRemote(remote, lookup);
  if (!folder) {
    const url = scope.isMachine ? urlOnThisMachine(remote, config) : undefined;
    return url && STANDARD_PORTS.includes(url.port) ? `is on this machine (${url.host})` : undefined;
  }

  const layout = layoutOfRemote(folder);
  const objectStores = layout ? objectFolders(layout) : [];
  // A worktree of this repository is the repository itself, and a clone that borrows its objects needs them.
  const needed = layout ? [realLocation(layout.commonDir), ...objectStores] : [folder];
  const deleted = [repository.path, repository.commonDir, ...scope.folders].map(realLocation);
  if (needed.some((path) => deleted.some((each) => isInside(path, each)))) return DELETED_TOO;
  if (layout && pathExists(`${layout.commonDir}/shallow`)) return 'is a shallow clone';
  if (objectStores.some(isPartialClone)) return 'is a partial clone';

  // A URL that only an `insteadOf` turns into a folder stands for a server.
  const configuredUrl = remotesOf({ config }).get(remote) ?? remote;
  const isPath = localPathOf(configuredUrl, repository.path, home) !== undefined;
  const isOnSameDisk = isPath && deviceOf(layout?.commonDir ?? folder) === deviceOf(repository.commonDir);
  return scope.isMachine && isOnSameDisk ? 'is a folder on the same disk' : undefined;
}
