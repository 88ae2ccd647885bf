// What the user sets through the environment, the git config and the CANFILE.
import { existsSync, readFileSync } from 'node:fs';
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
import { type ListLine, listLines } from '../url/list-file.js';

interface Setting {
  env: Environment;
  cwd: string;
  home: string;
}

/** The user's own git config, as git would read it outside any repository. */
export function readUserSettings(run: Setting & { git: Git }): Config {
  const fromEnv = new Config(environmentConfig(run.env, run.home).uncertain);
  return Config.layered([settingsFiles(run, run.git.program), fromEnv]);
}

/** There is at least one. The git config is read only where the environment names none. */
export function readRoots(run: Setting & { settings: Config }): Root[] {
  const { env, cwd, home } = run;
  const listed =
    env.GGROOT && isFolder(expandPath(env.GGROOT, run))
      ? [env.GGROOT]
      : (env.GGROOT ?? '').split(delimiter).filter(Boolean);
  // A lasting setting cannot depend on the current folder.
  const configured = (): string[] =>
    run.settings
      .getAll('ggman.root')
      .filter(Boolean)
      .map((path) => expandPath(path, { cwd: home, home }));
  const paths = listed.length > 0 ? listed.map((path) => expandPath(path, { cwd, home })) : configured();
  const roots = (paths.length > 0 ? paths : [join(home, 'Projects')]).map((path) => ({
    path,
    real: realLocation(path),
  }));
  const file = roots.find(({ path }) => !isFolder(path) && existsSync(path));
  if (file) {
    const setting = listed.length === 0 && paths.length > 0 ? 'ggman.root in your git config' : 'GGROOT';
    throw new Problem(
      'configuration',
      `the root ${file.path} is not a folder; set ${setting} to the folder of your clones`,
    );
  }
  return roots.filter((root, index) => roots.findIndex(({ real }) => real === root.real) === index);
}

/** Where ghq keeps its clones, if it has any here. */
export function findGhqRoot({ env, home, settings }: Setting & { settings: Config }): string | undefined {
  const named = [...(env.GHQ_ROOT ?? '').split(delimiter), ...settings.getAll('ghq.root').reverse()].filter(
    Boolean,
  );
  return [...named, '~/ghq', '~/.ghq'].map((path) => expandPath(path, { cwd: home, home })).find(isFolder);
}

export function readCaseRule({ GGNORM: rule = '' }: Environment): CaseRule {
  const name = rule.toLowerCase() || 'smart';
  if (name === 'smart' || name === 'fold' || name === 'none') return name;
  if (name === 'exact') return 'none';
  throw new Problem('configuration', `GGNORM is "${rule}"; set it to smart, fold or none`);
}

export function readCanfile({ env, cwd, home }: Setting): CanonRule[] {
  const named = env.GGMAN_CANFILE;
  const file = named ? expandPath(named, { cwd, home }) : join(home, '.ggman');
  if (!named && !pathExists(file)) return [DEFAULT_RULE];
  let lines: ListLine[];
  try {
    lines = listLines(readFileSync(file), 'it');
  } catch (error) {
    const advice = named ? 'mend it, or unset GGMAN_CANFILE' : 'mend or remove it';
    throw new Problem('configuration', `cannot read the CANFILE ${file}: ${reasonOf(error)} (${advice})`);
  }
  return parseCanfile(lines, file);
}
