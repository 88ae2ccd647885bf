// The config that bears on a status. Whatever of it is not understood leaves that part to git.

import { lstatSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { childPath } from '../../files/paths.js';
import { readTextIfThere } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import type { Environment } from '../../process/command.js';
import { booleanOf, Config } from '../disk/config.js';
import type { ConfigEntry } from '../disk/config-syntax.js';
import { NeedsGit } from '../disk/needs-git.js';
import { userFolder } from '../disk/user-config.js';
import type { Repository } from '../repository.js';
import { IgnoreRules } from './ignore-rules.js';

/** What git reads outside a repository. */
export interface Surroundings {
  env: Environment;
  home: string;
  /** Where git's system-wide files may be; undefined where that is not known. */
  systemFolders: string[] | undefined;
  /** System, global and environment config. */
  config: Config;
  /** The user's ignore and attribute files, each read once a run. */
  userFiles: Map<string, string>;
}

export interface WorkTreeSettings {
  trustsFileMode: boolean;
  convertsLineEnds: boolean;
  ignoresCase: boolean;
  composesAccents: boolean;
  /** From outside the work tree, as are the attributes. */
  outerIgnoreRules: () => IgnoreRules;
  outerAttributes: () => string;
}

const USER = process.geteuid?.();

type Check = (value: string | null) => boolean;

const isBoolean: Check = (value) => booleanOf(value) !== undefined;
const isPlainPath: Check = (value) => value !== null && /^(?:\/|~\/|$)/.test(value) && !value.includes('..');

/** The keys that say how a repository is stored. Any other under `extensions` may change all of it. */
const FORMAT = new Map<string, Check>([
  ['core.repositoryformatversion', (value) => value === '0' || value === '1'],
  ['extensions.worktreeconfig', isBoolean],
  ['extensions.preciousobjects', isBoolean],
  ['extensions.partialclone', Boolean],
  ['extensions.refstorage', (value) => value === 'reftable'],
]);

/** The sections that can bear on what counts as a change. A key of theirs that is not listed below goes to git. */
const GUARDED = /^(?:core|index|attr|status)\./;

const IRRELEVANT = new RegExp(
  '^(?:core\\.(?:editor|pager|askpass|sshcommand|gitproxy|hookspath|logallrefupdates|comment(?:char|string)|whitespace' +
    '|abbrev|quotepath|compression|loosecompression|preloadindex|sharedrepository|commitgraph|safecrlf|eol' +
    '|longpaths|fscache|fsmonitor|fsmonitorhookversion|fsync|fsyncmethod|fsyncobjectfiles|untrackedcache|multipackindex' +
    '|bigfilethreshold|deltabasecachelimit|packedgitlimit|packedgitwindowsize|protectntfs|protecthfs|trustctime|checkstat' +
    '|hidedotfiles|notesref|warnambiguousrefs|splitindex|createobject|filesreflocktimeout|packedrefstimeout' +
    '|sparsecheckoutcone|repositoryformatversion|bare|worktree)' +
    '|status\\.(?:showuntrackedfiles|short|branch|showstash|submodulesummary|relativepaths|renames|renamelimit' +
    '|aheadbehind|displaycommentprefix)|index\\.(?:version|threads|skiphash|sparse|record\\w+))$',
);

const HANDLED = new Map<string, Check>([
  ['core.filemode', isBoolean],
  ['core.symlinks', (value) => booleanOf(value) === true],
  ['core.ignorecase', isBoolean],
  ['core.precomposeunicode', isBoolean],
  ['core.sparsecheckout', (value) => booleanOf(value) === false],
  ['core.autocrlf', (value) => value === 'input' || isBoolean(value)],
  ['core.excludesfile', isPlainPath],
  ['core.attributesfile', isPlainPath],
]);

const mattersToFiles = ({ key }: ConfigEntry): boolean => GUARDED.test(key) && !IRRELEVANT.test(key);

/** Git refuses another user's repository unless `safe.directory` names it. */
export function isOwnedByUser({ path, gitDir }: Repository): boolean {
  const paths = new Set([path, gitDir, ...(gitDir === path ? [] : [childPath(path, '.git')])]);
  return USER === undefined || [...paths].every((each) => lstatSync(each).uid === USER);
}

/** All the config of a repository whose objects and index we can read as git does. */
export function storageConfig(repository: Repository, surroundings: Surroundings): Config {
  if (!isOwnedByUser(repository) && !isListedAsSafe(repository, surroundings))
    throw new NeedsGit('it belongs to another user, and safe.directory does not name it');
  const config = Config.layered([surroundings.config, repository.config]);
  const unknown =
    config.entries.find(({ key, value }) => !(FORMAT.get(key)?.(value) ?? !key.startsWith('extensions.'))) ??
    config.uncertain.find(({ key }) => /^(?:remote|branch)\..+\.|^include/.test(key));
  if (unknown) throw new NeedsGit(`its git config sets ${unknown.key}`);
  return config;
}

export function isListedAsSafe({ path }: Repository, { config }: Surroundings): boolean {
  const listed = config.getAll('safe.directory');
  const current = listed.slice(listed.lastIndexOf('') + 1);
  return !config.isUncertainAbout(/^safe\./) && (current.includes('*') || current.includes(path));
}

export function workTreeSettings(
  { commonDir }: Repository,
  config: Config,
  surroundings: Surroundings,
): WorkTreeSettings {
  const { env, home, systemFolders, userFiles } = surroundings;
  const unknown =
    config.entries.find((entry) => mattersToFiles(entry) && !HANDLED.get(entry.key)?.(entry.value)) ??
    config.uncertain.find(mattersToFiles);
  if (unknown) throw new NeedsGit(`its git config sets ${unknown.key}`);
  if (env.GIT_ATTR_SOURCE) throw new NeedsGit('GIT_ATTR_SOURCE is set');

  const textOf = (file: string): string => readTextIfThere(file, 'latin1') ?? '';
  const sharedText = (file: string): string => {
    if (!isAbsolute(file)) throw new NeedsGit(`${file} is a relative path`);
    return getOrCreate(userFiles, file, () => textOf(file));
  };
  const userText = (key: string, defaultName: string): string => {
    const file = config.get(key) ?? join(userFolder(env, home), defaultName);
    return file && sharedText(file.replace(/^~/, () => home));
  };
  const ignoresCase = config.getBoolean('core.ignorecase') ?? false;

  return {
    trustsFileMode: config.getBoolean('core.filemode') ?? true,
    convertsLineEnds: config.mayHave('core.autocrlf') && config.getBoolean('core.autocrlf') !== false,
    ignoresCase,
    composesAccents: config.getBoolean('core.precomposeunicode') ?? false,
    outerIgnoreRules() {
      const user = new IgnoreRules(() => userText('core.excludesfile', 'ignore'), '', ignoresCase);
      return new IgnoreRules(() => textOf(`${commonDir}/info/exclude`), '', ignoresCase, user);
    },
    outerAttributes() {
      const folders = booleanOf(env.GIT_ATTR_NOSYSTEM ?? '') ? [] : systemFolders;
      if (!folders) throw new NeedsGit('a wrapper hides where git keeps its attributes');
      const system = folders.map((folder) => sharedText(join(folder, 'gitattributes')));
      return [
        ...system,
        userText('core.attributesfile', 'attributes'),
        textOf(`${commonDir}/info/attributes`),
      ].join('\n');
    },
  };
}
