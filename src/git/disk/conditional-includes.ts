// Git judges an `includeIf` only for a repository as it is. This tells what it would say of one elsewhere, or with other remotes.
import { dirname, isAbsolute } from 'node:path';
import picomatch from 'picomatch';
import { realLocation } from '../../files/paths.js';
import { type Config, includedFile, readConfig } from './config.js';
import type { ConfigEntry } from './config-syntax.js';

/** What the conditions go by. One that is left out meets none. */
export interface IncludeContext {
  /** Each way to spell the git folder. */
  gitDirs?: readonly string[];
  remoteUrls?: readonly string[];
}

export interface ConditionalInclude {
  condition: string;
  file: string;
  /** What it sets, without what the config sets anew further down. */
  settings: ConfigEntry[];
}

const WILDMATCH = {
  dot: true,
  posix: true,
  nobrace: true,
  noextglob: true,
  nonegate: true,
  literalBrackets: false,
};

function matches(text: string, pattern: string, nocase = false): boolean {
  // Git knows no groups, and picomatch reads a run of slashes as one.
  const plain = (each: string): string => each.replace(/\/(?=\/)/g, '/\u0001');
  return picomatch.isMatch(plain(text), plain(pattern).replace(/\\.|[()|+"]/g, escaped), {
    ...WILDMATCH,
    nocase,
  });
}

const escaped = (token: string): string => (token.length > 1 ? token : `\\${token}`);

function folderPattern(pattern: string, file: string, home: string): string {
  const under = (folder: string): string => folder.replace(/[*?[\\]/g, '\\$&') + pattern.slice(1);
  const whole = pattern.startsWith('~/')
    ? under(realLocation(home))
    : pattern.startsWith('./')
      ? under(dirname(realLocation(file)))
      : isAbsolute(pattern)
        ? pattern
        : `**/${pattern}`;
  return whole.endsWith('/') ? `${whole}**` : whole;
}

function isMet(
  condition: string,
  file: string,
  { gitDirs = [], remoteUrls = [] }: IncludeContext,
  home: string,
): boolean {
  const [, kind, pattern = ''] = /^(gitdir|gitdir\/i|hasconfig:remote\.\*\.url):(.+)$/s.exec(condition) ?? [];
  if (!kind) return false;
  if (!kind.startsWith('gitdir')) return remoteUrls.some((url) => matches(url, pattern));
  const paths = gitDirs.flatMap((path) => [path, realLocation(path)]);
  return paths.some((path) => matches(path, folderPattern(pattern, file, home), kind === 'gitdir/i'));
}

function settingsOf(file: string, home: string): readonly ConfigEntry[] {
  try {
    return readConfig(file, home).entries;
  } catch {
    // Git will say what is wrong with it, where it applies.
    return [];
  }
}

/** The includes that apply in one situation and not in the other. `listed` is the config as git lists it. */
export function includesOnlyIn(
  one: IncludeContext,
  other: IncludeContext,
  listed: Config,
  home: string,
): ConditionalInclude[] {
  const includes = listed.entries.flatMap(({ key, value, file: from }, index) => {
    const condition = /^includeif\.(.+)\.path$/s.exec(key)?.[1];
    if (!condition || !value) return [];
    const [inOne, inOther] = [one, other].map((each) => isMet(condition, from, each, home));
    return { condition, file: includedFile(value, from, home), index, inOne, inOther };
  });
  return includes
    .filter(({ file, inOne }) => inOne && !includes.some((each) => each.file === file && each.inOther))
    .map(({ condition, file, index }) => {
      const own = settingsOf(file, home);
      const later = listed.entries
        .slice(index)
        .filter((entry) => !own.some((each) => each.file === entry.file));
      return {
        condition,
        file,
        settings: own.filter(({ key }) => !later.some((entry) => entry.key === key)),
      };
    })
    .filter(({ settings }) => settings.length > 0);
}
