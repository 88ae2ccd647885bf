import { lstatSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { child, expandPath } from '../../files/paths.js';
import { readTextIfThere } from '../../files/read.js';
import type { Environment } from '../../process/command.js';
import { booleanOf, Config } from '../disk/config.js';
import type { ConfigEntry } from '../disk/config-syntax.js';
import { Unproved } from '../disk/unproved.js';
import { systemFolders, userFolder } from '../disk/user-config.js';
import type { Repository } from '../repository.js';

/** What git reads outside a repository. */
export interface Surroundings {
  env: Environment;
  home: string;
  gitProgram: string | undefined;
  /** System, global and environment config. */
  config: Config;
  /** The user's ignore and attribute files, each read once a run. */
  userFiles: Map<string, string>;
}

const USER = process.geteuid?.();

type Check = (value: string | null) => boolean;

const isBoolean: Check = (value) => booleanOf(value) !== undefined;
const isTrue: Check = (value) => booleanOf(value) === true;
const isFalse: Check = (value) => booleanOf(value) === false;
const isPlainPath: Check = (value) => value !== null && /^(?:\/|~\/|$)/.test(value) && !value.includes('..');

/** The sections that can bear on a status. A key of theirs that is not listed below goes to git. */
const GUARDED = /^(?:core|extensions|index|attr|status)\./;

const IRRELEVANT = new RegExp(
  '^(?:core\\.(?:editor|pager|askpass|sshcommand|gitproxy|hookspath|logallrefupdates|commentchar|whitespace' +
    '|abbrev|quotepath|compression|loosecompression|preloadindex|sharedrepository|commitgraph|safecrlf|eol' +
    '|longpaths|fscache|fsmonitor|fsync|fsyncmethod|untrackedcache|multipackindex|bigfilethreshold' +
    '|deltabasecachelimit|packedgitlimit|packedgitwindowsize|protectntfs|protecthfs)' +
    '|status\\.(?:showuntrackedfiles|short|branch|showstash|submodulesummary|relativepaths|renames' +
    '|aheadbehind|displaycommentprefix)|index\\.(?:version|threads|skiphash))$',
);

const HANDLED: Record<string, Check> = {
  'core.repositoryformatversion': (value) => value === '0' || value === '1',
  'core.bare': isBoolean,
  'core.filemode': isBoolean,
  'core.symlinks': isTrue,
  'core.ignorecase': isFalse,
  'core.precomposeunicode': isFalse,
  'core.sparsecheckout': isFalse,
  'core.autocrlf': (value) => value === 'input' || isBoolean(value),
  'core.excludesfile': isPlainPath,
  'core.attributesfile': isPlainPath,
  'extensions.worktreeconfig': isBoolean,
};

function isUnderstood({ key, value }: ConfigEntry): boolean {
  return !GUARDED.test(key) || (HANDLED[key]?.(value) ?? IRRELEVANT.test(key));
}

function mattersIfRead({ key }: ConfigEntry): boolean {
  return (GUARDED.test(key) && !IRRELEVANT.test(key)) || /^(?:remote|branch)\..+\.|^include/.test(key);
}

const textOf = (file: string): string => readTextIfThere(file) ?? '';

/** Git refuses another user's repository unless `safe.directory` names it. */
export function isOwnedByUser({ path, gitDir, kind }: Repository): boolean {
  const paths = new Set([path, gitDir, ...(kind === 'bare' ? [] : [child(path, '.git')])]);
  return USER === undefined || [...paths].every((each) => lstatSync(each).uid === USER);
}

/** The config that bears on one repository's status. It exists only where all of that is understood. */
export class Settings {
  readonly config: Config;
  readonly #repository: Repository;
  readonly #surroundings: Surroundings;

  constructor(repository: Repository, surroundings: Surroundings) {
    this.#repository = repository;
    this.#surroundings = surroundings;
    this.config = Config.layered([surroundings.config, repository.config]);
    // A submodule names its own folder here.
    const namesItself = ({ key, value }: ConfigEntry): boolean =>
      key === 'core.worktree' && resolve(repository.gitDir, value ?? '') === repository.path;
    const unknown =
      this.config.entries.find((entry) => !isUnderstood(entry) && !namesItself(entry)) ??
      this.config.doubtful.find(mattersIfRead);
    if (unknown) throw new Unproved(`its git config sets ${unknown.key}`);
    const isBareAllOver =
      this.config.getBoolean('core.bare') && this.config.getBoolean('extensions.worktreeconfig');
    if (isBareAllOver && repository.kind !== 'bare') throw new Unproved('its worktree is set to be bare');
    if (surroundings.env.GIT_ATTR_SOURCE) throw new Unproved('GIT_ATTR_SOURCE is set');
  }

  get trustsFileMode(): boolean {
    return this.config.getBoolean('core.filemode') ?? true;
  }

  get convertsLineEnds(): boolean {
    return this.config.mayHave('core.autocrlf') && this.config.getBoolean('core.autocrlf') !== false;
  }

  /** The ignore rules from outside the work tree, weakest first. */
  outerIgnoreRules(): string[] {
    return [
      this.#userText('core.excludesfile', 'ignore'),
      textOf(`${this.#repository.commonDir}/info/exclude`),
    ];
  }

  /** The text of all attribute files from outside the work tree. */
  outerAttributes(): string {
    const files = [
      ...systemFolders(this.#surroundings.gitProgram).map((folder) => join(folder, 'gitattributes')),

      `${this.#repository.commonDir}/info/attributes`,
    ];
    return files.map(textOf).join('') + this.#userText('core.attributesfile', 'attributes');
  }

  #userText(key: string, defaultName: string): string {
    const { env, home, userFiles } = this.#surroundings;
    const configured = this.config.get(key);
    const name = configured ?? defaultName;
    let text = userFiles.get(name);
    if (text === undefined) {
      const cwd = configured === undefined ? userFolder(env, home) : '/';
      text = name && textOf(expandPath(name, { cwd, home }));
      userFiles.set(name, text);
    }
    return text;
  }
}
