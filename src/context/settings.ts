// Reads what the user has set in the environment, the git config and the CANFILE. docs/settings.md
// describes the settings. A value that cannot be right is a `configuration` problem, with exit code 5.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expandPath, realLocation } from '../files/paths.js';
import type { CaseRule } from '../files/places.js';
import { isFolder, pathExists } from '../files/read.js';
import type { Root } from '../files/roots.js';
import { Config } from '../git/disk/config.js';
import { environmentConfig, settingsFiles } from '../git/disk/user-config.js';
import type { Git } from '../git/git.js';
import { Problem, reasonOf } from '../problem.js';
import type { Environment } from '../process/command.js';
import { type CanonRule, DEFAULT_RULE, parseCanfile } from '../url/canfile.js';
import type { ListLine } from '../url/list-file.js';
import { readListFile } from './read-list-file.js';

/** What is needed to find the user's files. */
interface UserEnvironment {
  env: Environment;
  cwd: string;
  home: string;
}

type WithSettings = UserEnvironment & { settings: Config };

/** The user's own git config, as git would read it outside any repository. */
export function readUserSettings(context: UserEnvironment & { git: Git }): Config {
  const fromFiles = settingsFiles(context, context.git.program);
  // Outside a repository nothing competes with `GIT_CONFIG_COUNT`, so its entries are certain here.
  const fromEnvironment = new Config(environmentConfig(context.env, context.home).uncertain);
  return Config.layered([fromFiles, fromEnvironment]);
}

/** A setting that is true or false, in any of git's spellings. It is false if unset. */
export function booleanSetting(settings: Config, key: string): boolean {
  const text = settings.get(key);
  const value = settings.getBoolean(key);
  if (text !== undefined && value === undefined) {
    throw new Problem('configuration', `${key} in your git config is "${text}"; set it to true or false`);
  }
  return value ?? false;
}

function rootsFromEnvironment(context: UserEnvironment): string[] {
  const value = context.env.GGROOT;
  if (!value) return [];
  // GGROOT is a list like PATH, but a single folder may have a colon in its name.
  const asOnePath = expandPath(value, context);
  if (isFolder(asOnePath)) return [asOnePath];
  const paths = value.split(delimiter).filter(Boolean);
  return paths.map((path) => expandPath(path, context));
}

/** A path in the config starts in the home folder, since a lasting setting cannot depend on the current one. */
function expandConfiguredPath(path: string, home: string): string {
  return expandPath(path, { cwd: home, home });
}

/** The paths of the roots, and the setting to change if one of them is wrong. */
function chooseRootPaths(context: WithSettings): { paths: string[]; setting: string } {
  const fromEnvironment = rootsFromEnvironment(context);
  if (fromEnvironment.length > 0) return { paths: fromEnvironment, setting: 'GGROOT' };

  // The git config is first read here, so a run with GGROOT may never need it.
  const { settings, home } = context;
  const configured = settings.getAll('ggman.root').filter(Boolean);
  if (configured.length === 0) return { paths: [join(home, 'Projects')], setting: 'GGROOT' };
  const paths = configured.map((path) => expandConfiguredPath(path, home));
  return { paths, setting: 'ggman.root in your git config' };
}

/** The folders that hold the user's clones, each once. There is at least one, but it need not exist. */
export function readRoots(context: WithSettings): Root[] {
  const { paths, setting } = chooseRootPaths(context);
  const roots: Root[] = [];
  for (const path of paths) {
    if (!isFolder(path) && existsSync(path)) {
      const message = `the root ${path} is not a folder; set ${setting} to the folder of your clones`;
      throw new Problem('configuration', message);
    }
    const real = realLocation(path);
    if (!roots.some((root) => root.real === real)) roots.push({ path, real });
  }
  return roots;
}

/** Where the tool ghq keeps its clones, if that folder exists. */
export function findGhqRoot({ env, home, settings }: WithSettings): string | undefined {
  const fromEnvironment = (env.GHQ_ROOT ?? '').split(delimiter);
  // For ghq, the last value is the main root.
  const configured = settings.getAll('ghq.root').reverse();
  const candidates = [...fromEnvironment, ...configured, '~/ghq', '~/.ghq'].filter(Boolean);
  return candidates.map((path) => expandConfiguredPath(path, home)).find(isFolder);
}

/** GGNORM: what to do about folders whose names differ only in case. */
export function readCaseRule({ GGNORM: rule = '' }: Environment): CaseRule {
  const name = rule.toLowerCase() || 'smart';
  if (name === 'smart' || name === 'fold' || name === 'none') return name;
  if (name === 'exact') return 'none';
  throw new Problem('configuration', `GGNORM is "${rule}"; set it to smart, fold or none`);
}

/** The rules that give a URL its canonical form. Only the default CANFILE, `~/.ggman`, may be missing. */
export function readCanfile(context: UserEnvironment): CanonRule[] {
  const namedFile = context.env.GGMAN_CANFILE;
  const file = namedFile ? expandPath(namedFile, context) : join(context.home, '.ggman');
  if (!namedFile && !pathExists(file)) return [DEFAULT_RULE];
  let lines: ListLine[];
  try {
    lines = readListFile(file);
  } catch (error) {
    const advice = namedFile ? 'mend it, or unset GGMAN_CANFILE' : 'mend or remove it';
    throw new Problem('configuration', `cannot read the CANFILE ${file}: ${reasonOf(error)} (${advice})`);
  }
  return parseCanfile(lines, file);
}
