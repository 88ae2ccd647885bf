// Works out where git keeps its system-wide `gitconfig` and `gitattributes`, without starting git.
//
// That folder is fixed when git is compiled: /etc for a git in /usr, and mostly `<prefix>/etc` for any other.
// So we go by where the program is, and name every folder that it may be.
import { closeSync, openSync, readSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFolder, readText, realPath } from '../../files/read.js';
import type { Environment } from '../../process/command.js';

/** A line such as `exec /opt/git/bin/git "$@"`. */
const CALL_OF_GIT = /(\/[\w./+-]*\/git)["']? +"\$@"/g;
const REDIRECTS_CONFIG = /GIT_(?:CONFIG|ATTR)\w*=|HOME=/;

function isScript(program: string): boolean {
  const start = Buffer.alloc(2);
  try {
    const descriptor = openSync(program, 'r');
    readSync(descriptor, start);
    closeSync(descriptor);
  } catch {
    // A program that may be run but not read is no script.
  }
  return start.toString() === '#!';
}

/** Looks through symlinks, and through wrapper scripts that plainly run one git. Undefined for any other script. */
function realProgram(path: string): string | undefined {
  const program = realPath(path) ?? path;
  if (!isScript(program)) return program;
  const script = readText(program) ?? '';
  const calls = [...script.matchAll(CALL_OF_GIT)];
  const called = calls[0]?.[1];
  if (!called || calls.length > 1 || REDIRECTS_CONFIG.test(script)) return undefined;
  return called === program ? undefined : realProgram(called);
}

/** The developer tools whose git Apple's /usr/bin/git starts: those that are selected, or else those installed. */
function appleDeveloperFolder(env: Environment): string | undefined {
  const selected = env.DEVELOPER_DIR
    ? [join(env.DEVELOPER_DIR, 'Contents/Developer'), env.DEVELOPER_DIR]
    : [];
  const candidates = [
    ...selected,
    '/var/db/xcode_select_link',
    '/Applications/Xcode.app/Contents/Developer',
    '/Library/Developer/CommandLineTools',
  ];
  return candidates.find(isFolder);
}

/** Apple's git reads files of its own before those in /etc. They name the keychain as the credential helper. */
function appleFolder(prefix: string, env: Environment): string | undefined {
  if (process.platform !== 'darwin') return undefined;
  const isInDeveloperTools = /\/(?:Developer|CommandLineTools)$/.test(dirname(prefix));
  if (isInDeveloperTools) return join(dirname(prefix), 'usr/share/git-core');
  const developerFolder = prefix === '/usr' ? appleDeveloperFolder(env) : undefined;
  return developerFolder && join(developerFolder, 'usr/share/git-core');
}

/** The folders in which this git may keep its system-wide files. Undefined if a wrapper script hides the program. */
export function systemFolders(
  gitProgram: string | undefined,
  env: Environment = process.env,
): string[] | undefined {
  if (!gitProgram) return ['/etc'];
  const program = realProgram(gitProgram);
  if (!program) return undefined;

  const prefix = dirname(dirname(program));
  const apples = appleFolder(prefix, env);
  if (apples) return [apples, '/etc'];
  if (prefix === '/usr' || prefix === '/') return ['/etc'];
  // Homebrew keeps the program in its Cellar, and `etc` beside that.
  return ['/etc', join(prefix.replace(/\/Cellar\/.*/, ''), 'etc')];
}
