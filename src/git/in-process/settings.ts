// Decides whether the in-process reader understands a repository's config, and collects the settings that bear on
// what counts as a change. A setting that we do not know leaves the job to git.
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
  /** The folders that may hold git's system-wide files. Undefined if a wrapper script hides them. */
  systemFolders: string[] | undefined;
  /** The system, global and environment config. */
  config: Config;
  /** The text of the user's ignore and attribute files by path, so that each is read once in a run. */
  userFiles: Map<string, string>;
}

export interface WorkTreeSettings {
  /** `core.fileMode` */
  trustsFileMode: boolean;
  /** `core.autocrlf` */
  convertsLineEnds: boolean;
  /** `core.ignoreCase` */
  ignoresCase: boolean;
  /** `core.precomposeUnicode` */
  composesAccents: boolean;
  /** The rules of `info/exclude` and of the user's own ignore file. */
  outerIgnoreRules: () => IgnoreRules;
  /** The lines of the system's and the user's attribute files, and of `info/attributes`. */
  outerAttributes: () => string;
}

const USER_ID = process.geteuid?.();

/** These sections can change what counts as a change. Each of their keys must be in one of the two lists below. */
const SENSITIVE_SECTIONS = /^(?:core|index|attr|status)\./;

/** The keys in those sections that cannot change the counts of a status, or that other code takes care of. */
const HARMLESS_KEYS = new Set(
  [
    // Other programs, and what git prints.
    'core.editor core.pager core.askpass core.sshcommand core.gitproxy core.hookspath core.commentchar',
    'core.commentstring core.whitespace core.abbrev core.quotepath core.notesref core.warnambiguousrefs',
    // How git writes.
    'core.logallrefupdates core.compression core.loosecompression core.sharedrepository core.safecrlf core.eol',
    'core.fsync core.fsyncmethod core.fsyncobjectfiles core.createobject core.filesreflocktimeout',
    'core.packedrefstimeout core.protectntfs core.protecthfs core.hidedotfiles core.longpaths',
    // Caches and speed.
    'core.preloadindex core.commitgraph core.fscache core.fsmonitor core.fsmonitorhookversion core.untrackedcache',
    'core.multipackindex core.bigfilethreshold core.deltabasecachelimit core.packedgitlimit',
    'core.packedgitwindowsize core.trustctime core.checkstat',
    // The index itself shows what these did.
    'core.splitindex core.sparsecheckoutcone index.version index.threads index.skiphash index.sparse',
    'index.recordendofindexentries index.recordoffsettable',
    // Opening the repository has applied these.
    'core.repositoryformatversion core.bare core.worktree',
    // These change only the layout of `git status`, or we override them when we run it.
    'status.showuntrackedfiles status.short status.branch status.showstash status.submodulesummary',
    'status.relativepaths status.renames status.renamelimit status.aheadbehind status.displaycommentprefix',
  ].flatMap((line) => line.split(' ')),
);

type ValueTest = (value: string | null) => boolean;

const isBoolean: ValueTest = (value) => booleanOf(value) !== undefined;
/** Empty, absolute or below the home folder. */
const isPlainPath: ValueTest = (value) =>
  value !== null && /^(?:\/|~\/|$)/.test(value) && !value.includes('..');

/** The keys that we follow as git does, with the values for which we do. */
const SUPPORTED_KEYS = new Map<string, ValueTest>([
  ['core.filemode', isBoolean],
  ['core.symlinks', (value) => booleanOf(value) === true],
  ['core.ignorecase', isBoolean],
  ['core.precomposeunicode', isBoolean],
  ['core.sparsecheckout', (value) => booleanOf(value) === false],
  ['core.autocrlf', (value) => value === 'input' || isBoolean(value)],
  ['core.excludesfile', isPlainPath],
  ['core.attributesfile', isPlainPath],
]);

const bearsOnChanges = ({ key }: ConfigEntry): boolean =>
  SENSITIVE_SECTIONS.test(key) && !HARMLESS_KEYS.has(key);
const isSupported = ({ key, value }: ConfigEntry): boolean => SUPPORTED_KEYS.get(key)?.(value) ?? false;

function isOwnedByUser({ path, gitDir }: Repository): boolean {
  const paths = new Set([path, gitDir]);
  if (gitDir !== path) paths.add(childPath(path, '.git'));
  return USER_ID === undefined || [...paths].every((each) => lstatSync(each).uid === USER_ID);
}

function isListedAsSafe({ path }: Repository, { config }: Surroundings): boolean {
  if (config.isUncertainAbout(/^safe\./)) return false;
  const listed = config.getList('safe.directory');
  return listed.includes('*') || listed.includes(path);
}

/** Git refuses another user's repository unless `safe.directory` names it. */
export function isTrusted(repository: Repository, surroundings: Surroundings): boolean {
  return isOwnedByUser(repository) || isListedAsSafe(repository, surroundings);
}

/** The user's and the repository's config together. Throws `NeedsGit` if we must not read the repository. */
export function understoodConfig(repository: Repository, surroundings: Surroundings): Config {
  if (!isTrusted(repository, surroundings))
    throw new NeedsGit('it belongs to another user, and safe.directory does not name it');
  const config = Config.layered([surroundings.config, repository.config]);
  // An include that only git can judge may set upstreams, and one that we could not read may set anything.
  const uncertain = config.uncertain.find(({ key }) => /^(?:remote|branch)\..+\.|^include/.test(key));
  const unknownKey = repository.format.unknownSetting ?? uncertain?.key;
  if (unknownKey !== undefined) throw new NeedsGit(`its git config sets ${unknownKey}`);
  return config;
}

/** Ignore and attribute files are read with one character for each byte; see `path-pattern.ts`. */
function readRules(file: string): string {
  return readTextIfThere(file, 'latin1') ?? '';
}

export function workTreeSettings(
  { commonDir }: Repository,
  config: Config,
  { env, home, systemFolders, userFiles }: Surroundings,
): WorkTreeSettings {
  const unsupported =
    config.entries.find((entry) => bearsOnChanges(entry) && !isSupported(entry)) ??
    config.uncertain.find(bearsOnChanges);
  if (unsupported) throw new NeedsGit(`its git config sets ${unsupported.key}`);
  if (env.GIT_ATTR_SOURCE) throw new NeedsGit('GIT_ATTR_SOURCE is set');

  /** For a file that all repositories share. */
  function readSharedRules(file: string): string {
    if (!isAbsolute(file)) throw new NeedsGit(`${file} is a relative path`);
    return getOrCreate(userFiles, file, () => readRules(file));
  }

  /** Reads the file that a setting names, or else the one with `defaultName` in `~/.config/git`. */
  function readUserRules(key: string, defaultName: string): string {
    const file = config.get(key) ?? join(userFolder(env, home), defaultName);
    return file === '' ? '' : readSharedRules(file.replace(/^~/, () => home));
  }

  const ignoresCase = config.getBoolean('core.ignorecase') ?? false;
  return {
    trustsFileMode: config.getBoolean('core.filemode') ?? true,
    convertsLineEnds: config.mayHave('core.autocrlf') && config.getBoolean('core.autocrlf') !== false,
    ignoresCase,
    composesAccents: config.getBoolean('core.precomposeunicode') ?? false,

    outerIgnoreRules() {
      const users = new IgnoreRules(() => readUserRules('core.excludesfile', 'ignore'), { ignoresCase });
      return new IgnoreRules(() => readRules(`${commonDir}/info/exclude`), { ignoresCase, weaker: users });
    },

    outerAttributes() {
      const folders = booleanOf(env.GIT_ATTR_NOSYSTEM ?? '') ? [] : systemFolders;
      if (!folders) throw new NeedsGit('a wrapper hides where git keeps its attributes');
      return [
        ...folders.map((folder) => readSharedRules(join(folder, 'gitattributes'))),
        readUserRules('core.attributesfile', 'attributes'),
        readRules(`${commonDir}/info/attributes`),
      ].join('\n');
    },
  };
}
