// Reads the layers of git config that lie outside any repository: the system's files, the user's global files, and
// the environment. Whatever we cannot be sure that git reads is marked as uncertain; see `config.ts`.
import { isAbsolute, join, resolve } from 'node:path';
import { SpecialFile } from '../../files/read.js';
import { codeOf, Problem, reasonOf } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { asUncertain, booleanOf, Config, normalKey, readConfig, withIncludes } from './config.js';
import type { ConfigEntry } from './config-syntax.js';
import { systemFolders } from './system-folders.js';

/** The folder with the user's `config`, `ignore` and `attributes`: usually `~/.config/git`. */
export function userFolder(env: Environment, home: string): string {
  return join(env.XDG_CONFIG_HOME || join(home, '.config'), 'git');
}

/** A layer that we cannot read. As an uncertain include, it makes the config uncertain about every key. */
function unreadLayer(file: string): Config {
  return new Config([], [{ key: 'include.path', value: file, file }]);
}

function readLayer(file: string, home: string): Config {
  // Git resolves a relative path in each repository anew.
  if (file !== '' && !isAbsolute(file)) return unreadLayer(file);
  try {
    return readConfig(file, home);
  } catch (error) {
    if (error instanceof SpecialFile) throw new Problem('configuration', error.message);
    // Git will be asked, and will say what is wrong with the file.
    return unreadLayer(file);
  }
}

/** Undefined if a wrapper script hides where they are. */
function systemFiles(env: Environment, gitProgram: string | undefined): string[] | undefined {
  if (booleanOf(env.GIT_CONFIG_NOSYSTEM ?? '')) return [];
  if (env.GIT_CONFIG_SYSTEM !== undefined) return [env.GIT_CONFIG_SYSTEM];
  return systemFolders(gitProgram, env)?.map((folder) => join(folder, 'gitconfig'));
}

function globalFiles(env: Environment, home: string): string[] {
  if (env.GIT_CONFIG_GLOBAL !== undefined) return [env.GIT_CONFIG_GLOBAL];
  return [join(userFolder(env, home), 'config'), join(home, '.gitconfig')];
}

export function systemConfig(env: Environment, home: string, gitProgram: string | undefined): Config {
  const files = systemFiles(env, gitProgram);
  if (!files) return unreadLayer('gitconfig');
  const config = Config.layered(files.map((file) => readLayer(file, home)));
  // Of several candidates, we do not know which git reads.
  return files.length === 1 ? config : asUncertain(config);
}

export function globalConfig(env: Environment, home: string): Config {
  return Config.layered(globalFiles(env, home).map((file) => readLayer(file, home)));
}

/** The system and global files, for our own `ggman.*` settings. Git is never asked about those, so damage throws. */
export function settingsFiles(
  { env, cwd, home }: { env: Environment; cwd: string; home: string },
  gitProgram: string | undefined,
): Config {
  function read(file: string): Config {
    try {
      return readConfig(resolve(cwd, file), home);
    } catch (error) {
      // Git passes over a file that it may not read.
      if (codeOf(error) === 'EACCES') return new Config();
      const reason = error instanceof Problem ? error.message : `${file}: ${reasonOf(error)}; mend it`;
      throw new Problem('configuration', `cannot read your git config: ${reason}`);
    }
  }
  // Behind a wrapper script, the usual system file is the best guess.
  const system = systemFiles(env, gitProgram) ?? systemFiles(env, undefined) ?? [];
  const files = [...system, ...globalFiles(env, home)].filter((file) => file !== '');
  return Config.layered(files.map(read));
}

/**
 * What `GIT_CONFIG_COUNT` and `git -c` set. These outrank a repository's config, although we put that on top, so
 * they all count as uncertain.
 */
export function environmentConfig(env: Environment, home: string): Config {
  const count = Number(env.GIT_CONFIG_COUNT);
  const entries: ConfigEntry[] = [];
  for (const [variable, key = ''] of Object.entries(env)) {
    const index = /^GIT_CONFIG_KEY_(\d+)$/.exec(variable)?.[1];
    const isCounted = index !== undefined && Number(index) < count;
    if (isCounted)
      entries.push({ key: normalKey(key), value: env[`GIT_CONFIG_VALUE_${index}`] ?? '', file: '' });
  }
  // `git -c` passes its settings on in a format of git's own. An include that cannot be read stands for them.
  if (env.GIT_CONFIG_PARAMETERS) entries.push({ key: 'include.path', value: '', file: '' });
  return asUncertain(withIncludes(entries, home));
}
