// The layers of git config that lie outside any repository.

import { closeSync, openSync, readSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { readText, realPath, SpecialFile } from '../../files/read.js';
import { Problem } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { asDoubtful, booleanOf, Config, normalKey, readConfig, withIncludes } from './config.js';

/** The program behind a script that does no more than run one git; undefined for any other script. */
function behindScript(program: string): string | undefined {
  const start = Buffer.alloc(2);
  try {
    const descriptor = openSync(program, 'r');
    readSync(descriptor, start);
    closeSync(descriptor);
  } catch {
    // A program that may be run but not read is no script.
  }
  if (start.toString() !== '#!') return program;
  const script = readText(program) ?? '';
  const [call, ...others] = script.matchAll(/(\/[\w./+-]*\/git)["']? +"\$@"/g);
  const inner = others.length > 0 || /GIT_(?:CONFIG|ATTR)\w*=|HOME=/.test(script) ? undefined : call?.[1];
  return inner && inner !== program ? behindScript(realPath(inner) ?? inner) : undefined;
}

/**
 * The folders in which this git may keep its system-wide files, which is fixed when git is compiled.
 * Undefined where a wrapper hides that.
 */
export function systemFolders(gitProgram: string | undefined): string[] | undefined {
  if (!gitProgram) return ['/etc'];
  const program = behindScript(realPath(gitProgram) ?? gitProgram);
  if (!program) return undefined;
  const prefix = dirname(dirname(program));
  if (prefix === '/usr' || prefix === '/') return ['/etc'];
  return ['/etc', join(prefix.replace(/\/Cellar\/.*/, ''), 'etc')];
}

export function userFolder(env: Environment, home: string): string {
  return join(env.XDG_CONFIG_HOME || join(home, '.config'), 'git');
}

/** Stands for settings that we cannot read. */
function unknownLayer(file: string): Config {
  return new Config([], [{ key: 'include.path', value: file, file }]);
}

/** An unreadable file becomes a doubt, so that git gets to say what is wrong with it. */
function readLayer(file: string, home: string): Config {
  // Git looks for a relative one from each repository anew.
  if (file !== '' && !isAbsolute(file)) return unknownLayer(file);
  try {
    return readConfig(file, home);
  } catch (error) {
    if (error instanceof SpecialFile) throw new Problem('configuration', error.message);
    return unknownLayer(file);
  }
}

export function systemConfig(env: Environment, home: string, gitProgram: string | undefined): Config {
  if (booleanOf(env.GIT_CONFIG_NOSYSTEM ?? '')) return new Config();
  if (env.GIT_CONFIG_SYSTEM !== undefined) return readLayer(env.GIT_CONFIG_SYSTEM, home);
  const layers = systemFolders(gitProgram)?.map((folder) => readLayer(join(folder, 'gitconfig'), home));
  if (!layers) return unknownLayer('gitconfig');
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
