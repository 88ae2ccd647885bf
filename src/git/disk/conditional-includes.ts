// Predicts which `includeIf` sections would apply to a repository in another folder, or with other remotes.
//
// Git judges a condition only for a repository as it is now. But `clone` must know the config of a folder that
// does not exist yet, and `relocate` and `fix` warn if a change turns an include on or off.
import { dirname, isAbsolute } from 'node:path';
import picomatch from 'picomatch';
import { realLocation } from '../../files/paths.js';
import { type Config, includedFile, readConfig } from './config.js';
import type { ConfigEntry } from './config-syntax.js';

/** What the conditions look at. If a member is left out, no condition of its kind is met. */
export interface IncludeContext {
  /** For `gitdir:`, each way to spell the git folder. */
  gitDirs?: readonly string[];
  /** For `worktree:`, the top of the work tree. A bare repository has none. */
  workTree?: string;
  /** For `hasconfig:remote.*.url:`. */
  remoteUrls?: readonly string[];
}

export interface ConditionalInclude {
  condition: string;
  file: string;
  /** What the file sets, without the keys that the config sets again further down. */
  settings: ConfigEntry[];
}

/** `onbranch:` is known too, but no move and no change of remotes affects it. */
const KNOWN_CONDITION = /^(gitdir|gitdir\/i|worktree|worktree\/i|hasconfig:remote\.\*\.url|onbranch):(.*)$/s;

/** The options under which picomatch works like git's wildmatch. */
const WILDMATCH = {
  dot: true,
  posix: true,
  nobrace: true,
  noextglob: true,
  nonegate: true,
  literalBrackets: false,
};

/** Picomatch reads a run of slashes as one, so this puts a control character between two, as in `https://`. */
function separateSlashes(text: string): string {
  return text.replace(/\/(?=\/)/g, '/\u0001');
}

/** Picomatch reads these characters as in a regular expression, and git as themselves. */
function escapeGroups(pattern: string): string {
  return pattern.replace(/\\.|[()|+"]/g, (token) => (token.startsWith('\\') ? token : `\\${token}`));
}

function matches(text: string, pattern: string, { ignoresCase = false } = {}): boolean {
  // To git, `a/**` is only what lies inside `a`. Picomatch would match `a` itself too.
  const insideOnly = pattern.endsWith('/**') ? `${pattern}/*` : pattern;
  const glob = escapeGroups(separateSlashes(insideOnly));
  return picomatch.isMatch(separateSlashes(text), glob, { ...WILDMATCH, nocase: ignoresCase });
}

/** Expands the shorthands that git-config(1) lists for `gitdir:`. `configFile` has the condition. */
function expandFolderPattern(pattern: string, configFile: string, home: string): string {
  const literally = (folder: string): string => folder.replace(/[*?[\\]/g, '\\$&');
  let expanded = pattern;
  if (pattern.startsWith('~/')) expanded = literally(realLocation(home)) + pattern.slice(1);
  else if (pattern.startsWith('./'))
    expanded = literally(dirname(realLocation(configFile))) + pattern.slice(1);
  else if (!isAbsolute(pattern)) expanded = `**/${pattern}`;
  return expanded.endsWith('/') ? `${expanded}**` : expanded;
}

interface IncludeEntry {
  condition: string;
  /** The value of its `path`. */
  path: string;
  /** The config file that it is in. */
  configFile: string;
  /** Its position among the config's entries. */
  position: number;
}

function includeEntries(config: Config): IncludeEntry[] {
  return config.entries.flatMap(({ key, value, file }, position) => {
    const condition = /^includeif\.(.+)\.path$/s.exec(key)?.[1];
    return condition && value ? { condition, path: value, configFile: file, position } : [];
  });
}

function isMet({ condition, configFile }: IncludeEntry, context: IncludeContext, home: string): boolean {
  const { gitDirs = [], workTree, remoteUrls = [] } = context;
  const [, kind, pattern] = KNOWN_CONDITION.exec(condition) ?? [];
  if (!kind || !pattern || kind === 'onbranch') return false;
  if (kind.startsWith('hasconfig')) return remoteUrls.some((url) => matches(url, pattern));

  const glob = expandFolderPattern(pattern, configFile, home);
  const isMatch = (path: string): boolean => matches(path, glob, { ignoresCase: kind.endsWith('/i') });
  // Git tries a git folder both as it is spelt and by its real path, but a work tree only by its real path.
  if (kind.startsWith('gitdir')) return gitDirs.some((path) => isMatch(path) || isMatch(realLocation(path)));
  return workTree !== undefined && isMatch(realLocation(workTree));
}

/** The conditions that we cannot judge, such as those of a newer git. `listed` is the config as git lists it. */
export function unknownConditions(listed: Config): string[] {
  const conditions = includeEntries(listed).map(({ condition }) => condition);
  return [...new Set(conditions)].filter((condition) => !KNOWN_CONDITION.test(condition));
}

function settingsIn(file: string, home: string): readonly ConfigEntry[] {
  try {
    return readConfig(file, home).entries;
  } catch {
    // Git will say what is wrong with the file, where the include applies.
    return [];
  }
}

/** What an included file sets, without the keys that other files set again after the include. */
function effectiveSettings(file: string, laterEntries: readonly ConfigEntry[], home: string): ConfigEntry[] {
  const settings = settingsIn(file, home);
  const includedFiles = new Set(settings.map((entry) => entry.file));
  const overriding = laterEntries.filter((entry) => !includedFiles.has(entry.file));
  const overriddenKeys = new Set(overriding.map(({ key }) => key));
  return settings.filter(({ key }) => !overriddenKeys.has(key));
}

/** The includes that take effect in one context and not in the other. `listed` is the config as git lists it. */
export function includesOnlyIn(
  one: IncludeContext,
  other: IncludeContext,
  listed: Config,
  home: string,
): ConditionalInclude[] {
  const includes = includeEntries(listed);
  const fileOf = ({ path, configFile }: IncludeEntry): string => includedFile(path, configFile, home);
  // Two conditions may include the same file.
  const filesInOther = new Set(includes.filter((include) => isMet(include, other, home)).map(fileOf));

  const found: ConditionalInclude[] = [];
  for (const include of includes) {
    const file = fileOf(include);
    if (filesInOther.has(file) || !isMet(include, one, home)) continue;
    const settings = effectiveSettings(file, listed.entries.slice(include.position), home);
    if (settings.length > 0) found.push({ condition: include.condition, file, settings });
  }
  return found;
}
