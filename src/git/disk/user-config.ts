// The layers of git config that lie outside any repository.

import { closeSync, openSync, readSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { isFolder, readText, realPath, SpecialFile } from '../../files/read.js';
import { codeOf, Problem, reasonOf } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { asUncertain, booleanOf, Config, normalKey, readConfig, withIncludes } from './config.js';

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

/** Apple's /usr/bin/git only starts that of the developer tools: those that are selected, or else those that are there. */
function appleDeveloperFolder(env: Environment): string | undefined {
  const places = [
    env.DEVELOPER_DIR && join(env.DEVELOPER_DIR, 'Contents/Developer'),
    env.DEVELOPER_DIR,
    '/var/db/xcode_select_link',
    '/Applications/Xcode.app/Contents/Developer',
    '/Library/Developer/CommandLineTools',
  ];
  return places.find((place) => place && isFolder(place));
}

/** Apple's git reads files of its own before those in /etc. They name the keychain as the credential helper. */
function appleFolders(prefix: string, env: Environment): string[] {
  if (process.platform !== 'darwin') return [];
  const developer = prefix === '/usr' ? appleDeveloperFolder(env) : dirname(prefix);
  const isApples = developer && (prefix === '/usr' || /\/(?:Developer|CommandLineTools)$/.test(developer));
  return isApples ? [join(developer, 'usr/share/git-core')] : [];
}

/**
 * The folders in which this git may keep its system-wide files, which is fixed when git is compiled.
 * Undefined where a wrapper hides that.
 */
export function systemFolders(
  gitProgram: string | undefined,
  env: Environment = process.env,
): string[] | undefined {
  if (!gitProgram) return ['/etc'];
  const program = behindScript(realPath(gitProgram) ?? gitProgram);
  if (!program) return undefined;
  const prefix = dirname(dirname(program));
  const apples = appleFolders(prefix, env);
  if (prefix === '/usr' || prefix === '/' || apples.length > 0) return [...apples, '/etc'];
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

/** Undefined where a wrapper hides them. */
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
  const layers = systemFiles(env, gitProgram)?.map((file) => readLayer(file, home));
  if (!layers) return unknownLayer('gitconfig');
  return layers.length === 1 ? Config.layered(layers) : asUncertain(Config.layered(layers));
}

export function globalConfig(env: Environment, home: string): Config {
  return Config.layered(globalFiles(env, home).map((file) => readLayer(file, home)));
}

/** The same files for our own settings. Git is not asked about those, so a damaged file is refused here. */
export function settingsFiles(
  { env, cwd, home }: { env: Environment; cwd: string; home: string },
  gitProgram: string | undefined,
): Config {
  const read = (file: string): Config => {
    try {
      return readConfig(resolve(cwd, file), home);
    } catch (error) {
      // Git passes over a file that it may not read.
      if (codeOf(error) === 'EACCES') return new Config();
      const reason = error instanceof Problem ? error.message : `${file}: ${reasonOf(error)}; mend it`;
      throw new Problem('configuration', `cannot read your git config: ${reason}`);
    }
  };
  const system = systemFiles(env, gitProgram) ?? systemFiles(env, undefined) ?? [];
  return Config.layered([...system, ...globalFiles(env, home)].filter(Boolean).map(read));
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
  return asUncertain(withIncludes(entries, home));
}
