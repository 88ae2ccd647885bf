// The layers of git config that lie outside any repository.
import { dirname, join } from 'node:path';
import { realPath } from '../../files/read.js';
import type { Environment } from '../../process/command.js';
import { asDoubtful, booleanOf, Config, normalKey, readConfig, withIncludes } from './config.js';

/** The folders in which this git may keep its system-wide files. That is fixed when git is compiled. */
export function systemFolders(gitProgram: string | undefined): string[] {
  const prefix = gitProgram && dirname(dirname(realPath(gitProgram) ?? gitProgram));
  return !prefix || prefix === '/usr' || prefix === '/' ? ['/etc'] : ['/etc', join(prefix, 'etc')];
}

export function userFolder(env: Environment, home: string): string {
  return join(env.XDG_CONFIG_HOME || join(home, '.config'), 'git');
}

/** An unreadable file becomes a doubt, so that git gets to say what is wrong with it. */
function readLayer(file: string, home: string): Config {
  try {
    return readConfig(file, home);
  } catch {
    return new Config([], [{ key: 'include.path', value: file, file }]);
  }
}

export function systemConfig(env: Environment, home: string, gitProgram: string | undefined): Config {
  if (booleanOf(env.GIT_CONFIG_NOSYSTEM ?? '')) return new Config();
  if (env.GIT_CONFIG_SYSTEM !== undefined) return readLayer(env.GIT_CONFIG_SYSTEM, home);
  const layers = systemFolders(gitProgram).map((folder) => readLayer(join(folder, 'gitconfig'), home));
  return layers.length === 1 ? Config.layered(layers) : asDoubtful(Config.layered(layers));
}

export function globalConfig(env: Environment, home: string): Config {
  if (env.GIT_CONFIG_GLOBAL !== undefined) return readLayer(env.GIT_CONFIG_GLOBAL, home);
  const files = [join(userFolder(env, home), 'config'), join(home, '.gitconfig')];
  return Config.layered(files.map((file) => readLayer(file, home)));
}

/** What `GIT_CONFIG_COUNT` sets. It outranks a repository's config, so it counts as doubtful. */
export function environmentConfig(env: Environment, home: string): Config {
  const entries = Object.keys(env)
    .map((name) => /^GIT_CONFIG_KEY_(\d+)$/.exec(name)?.[1])
    .filter((index) => Number(index) < Number(env.GIT_CONFIG_COUNT))
    .map((index) => ({
      key: normalKey(env[`GIT_CONFIG_KEY_${index}`] ?? ''),
      value: env[`GIT_CONFIG_VALUE_${index}`] ?? '',
      file: '',
    }));
  // `git -c` passes its settings on in a format of git's own, which stands here as an unread include.
  if (env.GIT_CONFIG_PARAMETERS) entries.push({ key: 'include.path', value: '', file: '' });
  return asDoubtful(withIncludes(entries, home));
}
