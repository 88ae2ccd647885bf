// How a repository is stored, according to `core.repositoryFormatVersion` and `extensions.*` in its config.
//
// An extension may change the meaning of any file in the git folder, so gitrepository-layout(5) forbids working
// on a repository with an extension that one does not know. This file lists the extensions that we know.
import { childPath } from '../../files/paths.js';
import { booleanOf, type Config } from './config.js';

export const SHA1_BYTES = 20;
export const SHA256_BYTES = 32;

/** `other` is any backend or location that only git can read, such as `reftable:///some/folder`. */
export type RefStorage = 'files' | 'reftable' | 'other';

export interface RepositoryFormat {
  refStorage: RefStorage;
  /** The length of an object id in bytes. */
  hashBytes: number;
  /** The key of a setting that we do not understand. If there is one, only git may read the repository. */
  unknownSetting: string | undefined;
}

interface Extension {
  accepts: (value: string | null) => boolean;
  /** Git refuses a repository that has this extension and format version 0. */
  needsVersion1: boolean;
}

const isBoolean = (value: string | null): boolean => booleanOf(value) !== undefined;

const KNOWN_EXTENSIONS = new Map<string, Extension>([
  [
    'extensions.objectformat',
    { accepts: (value) => value === 'sha1' || value === 'sha256', needsVersion1: true },
  ],
  ['extensions.partialclone', { accepts: (value) => Boolean(value), needsVersion1: false }],
  ['extensions.preciousobjects', { accepts: isBoolean, needsVersion1: false }],
  [
    'extensions.refstorage',
    { accepts: (value) => value === 'files' || value === 'reftable', needsVersion1: true },
  ],
  ['extensions.relativeworktrees', { accepts: isBoolean, needsVersion1: true }],
  ['extensions.worktreeconfig', { accepts: isBoolean, needsVersion1: false }],
]);

const VERSION_KEY = 'core.repositoryformatversion';

/** Like git, this takes the format from the main config file alone, and not from the files that it includes. */
export function formatOf(config: Config, commonDir: string): RepositoryFormat {
  const mainFile = childPath(commonDir, 'config');
  const format: RepositoryFormat = { refStorage: 'files', hashBytes: SHA1_BYTES, unknownSetting: undefined };
  let version: string | null = '0';
  let needsVersion1 = false;

  for (const { key, value, file } of config.entries) {
    if (file !== mainFile) continue;
    if (key === VERSION_KEY) version = value;
    if (!key.startsWith('extensions.')) continue;

    const extension = KNOWN_EXTENSIONS.get(key);
    if (!extension?.accepts(value)) format.unknownSetting = key;
    if (extension?.needsVersion1) needsVersion1 = true;
    if (key === 'extensions.objectformat') format.hashBytes = value === 'sha256' ? SHA256_BYTES : SHA1_BYTES;
    if (key === 'extensions.refstorage')
      format.refStorage = value === 'files' || value === 'reftable' ? value : 'other';
  }

  const isVersionValid = version === '1' || (version === '0' && !needsVersion1);
  if (!isVersionValid) format.unknownSetting ??= VERSION_KEY;
  return format;
}
