// Compares the saved config with that of the clone at its destination, and adds the settings for which that has none.

import type { SavedGitDir } from '../../../archive/format.js';
import { readText } from '../../../files/read.js';
import { Config } from '../../../git/disk/config.js';
import { type ConfigEntry, parseConfig } from '../../../git/disk/config-syntax.js';
import { remotesOf } from '../../../git/remotes.js';
import { readStagedConfig } from '../staging/staged-git.js';
import type { StagingArea } from '../staging/staging-area.js';
import { type ExistingClone, projectOfUrl } from './clone.js';

/** Git sets these by the folder, the file system and its own version. */
const SET_BY_GIT =
  /^core\.(?:worktree|filemode|symlinks|ignorecase|precomposeunicode|repositoryformatversion)$|^extensions\.refstorage$/;
/** These say how a repository is stored or checked out, and would be untrue in another clone. */
const DESCRIBES_STORAGE =
  /^extensions\.|^core\.(?:bare|sparsecheckout|sparsecheckoutcone)$|^index\.sparse$|^remote\..+\.(?:promisor|partialclonefilter|mirror)$/;

function configAtDestination(staging: StagingArea, store: SavedGitDir): Config {
  return new Config(parseConfig(readText(`${staging.finalPath(store.path)}/config`) ?? '', 'config'));
}

/** The saved settings that the clone does not have with the same value. */
export function lackingSettings(staging: StagingArea, store: SavedGitDir): ConfigEntry[] {
  const asText = ({ key, value }: ConfigEntry): string => `${key}\n${value}`;
  const current = new Set(configAtDestination(staging, store).entries.map(asText));
  const { entries } = readStagedConfig(staging, store.path);
  return entries.filter((entry) => !SET_BY_GIT.test(entry.key) && !current.has(asText(entry)));
}

/** Returns how many it has added. `foreignBranches` have a saved branch's name, but are the clone's own. */
export async function addSettings(
  staging: StagingArea,
  store: SavedGitDir,
  clone: ExistingClone,
  foreignBranches: readonly string[],
): Promise<number> {
  const current = configAtDestination(staging, store);
  const foreignSections = new Set(foreignBranches.map((branch) => `branch.${branch}`));
  const savedRemotes = remotesOf({ config: readStagedConfig(staging, store.path) });
  for (const [remote, url] of remotesOf({ config: current })) {
    const savedUrl = savedRemotes.get(remote);
    if (savedUrl && projectOfUrl(savedUrl) !== projectOfUrl(url)) foreignSections.add(`remote.${remote}`);
  }

  const toAdd = lackingSettings(staging, store).filter(
    ({ key }) =>
      !current.mayHave(key) && !DESCRIBES_STORAGE.test(key) && !foreignSections.has(sectionOf(key)),
  );
  for (const { key, value } of toAdd) await clone.lines(['config', '--add', '--', key, value ?? 'true']);
  return toAdd.length;
}

/** All of a key but its last part. */
export function sectionOf(key: string): string {
  return key.slice(0, key.lastIndexOf('.'));
}
